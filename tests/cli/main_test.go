// Package cli tests the pvos command on programs, hosts and terminals.
package cli

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
