// Package debugger tests pvos debug, with a real gdb.
package debugger

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
