//go:build !riscv64

package sched

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"pvos/internal/abi"
)

// A pedigree remembers every process that ever was, which the kernel must not.
type pedigree struct {
	h         *Hart
	all, live []abi.Handle
	parent    map[abi.Handle]abi.Handle
	most      int // that were alive at once
}

func newPedigree() *pedigree {
	h := Reset()
	main := []abi.Handle{abi.Handle(h.Adopt(NewThread(), &abi.Name{}))}
	return &pedigree{h: h, all: main, live: slices.Clone(main), parent: map[abi.Handle]abi.Handle{}, most: 1}
}

// runOne puts one of these processes on the hart.
func (m *pedigree) runOne(t *rapid.T, among []abi.Handle) abi.Handle {
	if len(among) == 0 {
		t.Skip("there is none")
	}
	p := rapid.SampledFrom(among).Draw(t, "caller")
	m.h.SetPID(PID(p.Slot()))
	return p
}

// Spawn does what package sys does.
func (m *pedigree) Spawn(t *rapid.T) {
	parent := m.runOne(t, m.live)
	r := m.h.Claim(&abi.Name{})
	if r == abi.NoSpare {
		m.h.SetPID(NewThread().PID)
		m.h.Retire()
		m.h.SetPID(PID(parent.Slot()))
		r = m.h.Claim(&abi.Name{})
	}
	child := abi.Handle(r)
	if r < 0 || slices.Contains(m.all, child) || m.h.Start(child) != abi.OK {
		t.Fatalf("cannot start a new process with the handle %#x", r)
	}
	if m.h.SetPID(PID(child.Slot())); m.h.Continue() != r {
		t.Fatal("the spare was not told who it is")
	}
	m.all, m.live, m.parent[child] = append(m.all, child), append(m.live, child), parent
	m.most = max(m.most, len(m.live))
}

func (m *pedigree) Exit(t *rapid.T) {
	p := m.runOne(t, m.live[1:])
	if rapid.Bool().Draw(t, "with its thread") {
		m.h.Launch(Main.TCB()) // for the hart to go on with
		m.h.EndThread()
	} else {
		m.h.Retire()
	}
	m.live = slices.DeleteFunc(m.live, func(q abi.Handle) bool { return q == p })
}

func (m *pedigree) Check(t *rapid.T) {
	if int(Threads()-Main) != m.most {
		t.Fatalf("%d TCBs were taken for at most %d processes at once", Threads()-Main, m.most)
	}
	for _, caller := range m.live {
		m.h.SetPID(PID(caller.Slot()))
		for _, p := range m.all {
			want := m.suspendResult(caller, p)
			if got := m.h.setSuspended(p, true, abi.EventSuspend); got != want {
				t.Fatalf("%#x suspends %#x: got %d, want %d", caller, p, got, want)
			}
			m.h.setSuspended(p, false, abi.EventResume)
		}
	}
}

func (m *pedigree) suspendResult(caller, p abi.Handle) abi.Result {
	if !slices.Contains(m.live, p) {
		return abi.BadState
	}
	for ; p != 0; p = m.parent[p] {
		if m.parent[p] == caller {
			return abi.OK
		}
	}
	return abi.NotParent
}

// However TCBs change hands, a handle names one process only, an ancestor stays
// one, and no TCB is taken while a used one is free.
func TestFamilyAgreesWithAFullPedigree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { t.Repeat(rapid.StateMachineActions(newPedigree())) })
}
