// Package tests checks pvos from outside: it runs the command, and through it
// the kernel under QEMU.
package tests

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
