// Package explorer tests pvos explore, and its tokens.
package explorer

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
