// Package driver boots the kernel's own tests, and checks its image.
package driver

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
