//go:build riscv64

package kernel

import (
	"sync/atomic"
	"testing"

	"pvos/internal/abi"
	"pvos/sys"
)

// fillSemTable creates semaphores with a count of 1 until it is refused.
func fillSemTable(t *testing.T) []sys.Sem {
	var all []sys.Sem
	t.Cleanup(func() {
		for _, s := range all {
			s.Delete()
		}
	})
	err := caught(func() {
		for range abi.MaxSems + 1 {
			all = append(all, sys.CreateSem("filler", 1))
		}
	})
	expectError(t, "a full table", err, sys.ErrFull, "CreateSem", "filler")
	return all
}

func TestSemaphoreTableFillsAndRecovers(t *testing.T) {
	all := fillSemTable(t)
	if len(all) < 1024 {
		t.Fatalf("only %d semaphores fit", len(all))
	}
	for i, s := range all {
		for range i % 3 {
			s.Signal()
		}
	}
	for i, s := range all {
		expectSem(t, s, 1+i%3)
	}
	all[500].Delete()
	all[500] = sys.CreateSem("replacement", 7)
	expectSem(t, all[500], 7)
	expectError(t, "full again", caught(func() { sys.CreateSem("extra", 0) }), sys.ErrFull)
	sys.Audit()
}

func TestProcessTableFillsAndRecovers(t *testing.T) {
	s := newSem(t, "s", 0)
	var queue []sys.Process
	err := caught(func() {
		for range abi.MaxProcesses {
			queue = append(queue, start("filler", s.Wait))
		}
	})
	expectError(t, "a full table", err, sys.ErrFull, "Spawn", "filler")
	if len(queue) < 256 {
		t.Errorf("only %d processes fit", len(queue))
	}
	expectSem(t, s, -len(queue), queue...)
	sys.Audit()
	useGo(t)

	// A slot is free at the exit, with no Join.
	s.Signal()
	awaitState(queue[0], sys.Exited)
	queue = append(queue[1:], start("replacement", s.Wait))

	// An earlier test's goroutine may end late and free a slot, so fill it too.
	release := make(chan struct{})
	for refusal := make(chan error); ; {
		go func() {
			refusal <- caught(sys.Yield)
			<-release
		}()
		if err := <-refusal; err != nil {
			expectError(t, "adoption", err, sys.ErrFull)
			break
		}
	}
	close(release)

	for range queue {
		s.Signal()
	}
	join(queue...)
	expectSem(t, s, 0)
}

func TestProcessesComeAndGoWithoutUsingUpTCBs(t *testing.T) {
	var ran atomic.Int64
	const parents, each = 4, abi.MaxThreads / 2
	together("parent", parents, func(int) {
		for range each {
			sys.Spawn("brief", func() { ran.Add(1) }).Join()
		}
	})
	expect(t, "processes run", ran.Load(), parents*each)
}
