//go:build riscv64

package main

import (
	"io"
	"testing"

	"pvos/internal/abi/command"
	"pvos/sys"
)

// tests/cli runs this under the explorer, which would find a data race between main and P1.
func TestSpawnByAnother(t *testing.T) {
	m := newMonitor(io.Discard)
	m.ranked = true // so that tell does not wait
	parent := m.processes[0]
	for _, name := range []string{"P1", "P2"} {
		var o order
		err := m.prepareSpawn(command.Command{Actor: parent.String(), Names: []string{name}}, &o)
		if err != nil {
			t.Fatal(err)
		}
		m.tell(parent, &o)
		for m.look(); parent.order.Load() != nil; {
			sys.Yield()
		}
		m.look()
		if parent, err = m.process(name); err != nil {
			t.Fatal(err)
		}
	}
}
