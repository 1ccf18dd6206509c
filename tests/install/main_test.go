// Package install tests pvos as it is installed from an archive or from git.
package install

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
