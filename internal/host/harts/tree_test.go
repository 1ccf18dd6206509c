package harts

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"pvos/internal/abi"
)

// The reduction is arithmetic on logs, so it is tested on made-up ones: small
// programs of locks and variables, every interleaving of which can be listed.

type toyOp struct {
	op    abi.TurnOp // TurnLocking takes a lock, and TurnStore of 0 frees it
	at    abi.Addr
	value uint64
}

type toy [3][]toyOp

const toyLocks, toyAtomics, toyPlain abi.Addr = 0x100, 0x200, 0x300

func randomToy(r *rand.Rand) (t toy) {
	for m := range t {
		for len(t[m]) < 3 {
			word, value := 8*abi.Addr(r.IntN(2)), uint64(10*m+len(t[m])+1)
			use := []toyOp{{abi.TurnLoad, toyAtomics + word, 0}, {abi.TurnStore, toyAtomics + word, value}, {abi.TurnPeek, toyPlain + word, 0}}[r.IntN(3)]
			switch r.IntN(3) {
			case 0:
				t[m] = append(t[m], use)
			case 1:
				t[m] = append(t[m], toyOp{abi.TurnLocking, toyLocks + word, value}, toyOp{abi.TurnStore, toyLocks + word, 0})
			default:
				t[m] = append(t[m], toyOp{abi.TurnLocking, toyLocks + word, value}, use, toyOp{abi.TurnStore, toyLocks + word, 0})
			}
		}
	}
	return t
}

// A toyState is a toy on its way. What each hart has read stands for all that it could do.
type toyState struct {
	next   [3]int
	memory [0x400 / 8]uint64
	seen   [3]string
}

func (s *toyState) able(t *toy) (set abi.MoverSet) {
	for m, ops := range t {
		if i := s.next[m]; i < len(ops) && (ops[i].op != abi.TurnLocking || s.memory[ops[i].at/8] == 0) {
			set |= abi.Mover(m).Set()
		}
	}
	return set
}

// step returns what a hart's next step logs. With a lock it reads and writes the plain word which that guards.
func (s *toyState) step(t *toy, m abi.Mover) (log []abi.TurnEntry) {
	o := t[m][s.next[m]]
	log = []abi.TurnEntry{{Op: abi.TurnStep, Mover: m, Value: uint64(s.able(t))}, {Op: o.op, Mover: m, Addr: o.at, Value: o.value, Size: 1}}
	switch word := &s.memory[o.at/8]; o.op {
	case abi.TurnLocking:
		guarded := o.at - toyLocks + toyPlain
		s.seen[m] += fmt.Sprint(s.memory[guarded/8], " ")
		*word, s.memory[guarded/8] = 1, o.value
		log = append(log, abi.TurnEntry{Op: abi.TurnUpdate, Mover: m, Addr: o.at, Value: 1}, abi.TurnEntry{Op: abi.TurnWrite, Mover: m, Addr: guarded, Size: 1})
	case abi.TurnStore:
		*word = o.value
	default:
		s.seen[m] += fmt.Sprint(*word, " ")
	}
	s.next[m]++
	return log
}

func (s toyState) everyEnd(t *toy, visited, ends map[toyState]bool) {
	if visited[s] {
		return
	}
	visited[s] = true
	if s.able(t) == 0 {
		ends[s] = true
	}
	for m := range abi.Mover(len(t)) {
		if next := s; s.able(t).Has(m) {
			next.step(t, m)
			next.everyEnd(t, visited, ends)
		}
	}
}

func (t *toy) run(p *plan) (*run, toyState) {
	var s toyState
	r := &run{ending: abi.TurnsExit}
	for _, segment := range p.segments {
		for range segment.Steps {
			r.log = append(r.log, s.step(t, segment.Mover)...)
		}
	}
	for avoid := p.avoid; s.able(t) != 0; {
		set, m := s.able(t), abi.Mover(0)
		if set&^avoid != 0 {
			set &^= avoid
		}
		for !set.Has(m) {
			m++
		}
		avoid &^= m.Set()
		r.log = append(r.log, s.step(t, m)...)
	}
	r.findSteps()
	return r, s
}

func TestAnExhaustedSearchHasMetEveryOutcome(t *testing.T) {
	random, runs, outcomes := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range 2000 {
		program := randomToy(random)
		want, got := map[toyState]bool{}, map[toyState]bool{}
		toyState{}.everyEnd(&program, map[toyState]bool{}, want)
		var search tree
		for batch := []branch{{}}; len(batch) > 0; batch = search.take(4) {
			for _, b := range batch {
				r, end := program.run(b.plan())
				got[end] = true
				search.grow(b, r)
				runs++
			}
		}
		if outcomes += len(want); !search.exhausted() || !maps.Equal(got, want) {
			t.Fatalf("the search met %d of the %d outcomes of %x", len(got), len(want), program)
		}
	}
	if t.Logf("%d runs for %d outcomes", runs, outcomes); runs > 4*outcomes {
		t.Error("that is hardly a reduction")
	}
}
