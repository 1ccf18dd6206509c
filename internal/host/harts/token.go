package harts

import (
	"fmt"
	"math"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/seal"
)

// A token is all that a replay needs besides the program and its kernel.
//
// Version 1 is sealed under "pvh1". Its numbers are the program's fingerprint,
// the verdict, flags (1 ignore races, 2 main must return, 4 tests, 8 random),
// the harts, the actors prepared for, the case, the plan's seed, stay, haste and avoid, and
// for each segment 16 times its steps plus its mover.
type token struct {
	setup   setup // but for its args
	program uint32
	verdict explore.Verdict
	plan    plan
}

const (
	tokenFamily, tokenVersion = "pvh", "1"

	moverBits = 4  // of a segment
	mostPower = 32 // of a stay or a haste
)

// IsToken tells this explorer's tokens from the other's.
func IsToken(text string) bool {
	prefix, _ := seal.Open(text)
	return strings.HasPrefix(prefix, tokenFamily)
}

func (t *token) flags() []*bool {
	return []*bool{&t.setup.ignoreRaces, &t.setup.mustReturn, &t.setup.tests, &t.plan.random}
}

func (t token) String() string {
	var flags uint64
	for i, set := range t.flags() {
		if *set {
			flags |= 1 << i
		}
	}
	p := t.plan
	numbers := []uint64{uint64(t.program), uint64(t.verdict), flags, uint64(t.setup.harts), uint64(t.setup.actors), uint64(t.setup.which),
		p.seed, uint64(p.stay), uint64(p.haste), uint64(p.avoid)}
	for _, s := range p.segments {
		numbers = append(numbers, uint64(s.Steps)<<moverBits|uint64(s.Mover))
	}
	return seal.Close(tokenFamily+tokenVersion, numbers)
}

func parseToken(text string) (t token, err error) {
	prefix, r := seal.Open(text)
	if prefix != tokenFamily+tokenVersion {
		return t, fmt.Errorf("the replay token starts with %.20q, and this pvos reads %s of that kind; use the pvos that made it, or explore again",
			prefix, tokenFamily+tokenVersion)
	}
	t.program, t.verdict = uint32(r.Next(0, math.MaxUint32)), explore.Verdict(r.Next(0, uint64(explore.Failed)))
	flags := r.Next(0, 1<<len(t.flags())-1)
	for i, set := range t.flags() {
		*set = flags>>i&1 != 0
	}
	t.setup.harts, t.setup.actors = int(r.Next(2, abi.MaxHarts)), int(r.Next(1, abi.MaxProcesses))
	t.setup.which = int(r.Next(0, math.MaxInt32))
	p := &t.plan
	p.seed, p.stay, p.haste = r.Next(0, math.MaxUint64), uint8(r.Next(0, mostPower)), uint8(r.Next(0, mostPower))
	for p.avoid = abi.MoverSet(r.Next(0, 1<<abi.Movers-1)); r.More(); {
		n := r.Next(0, math.MaxUint32)
		p.segments = append(p.segments, abi.TurnSegment{Steps: uint32(n >> moverBits), Mover: abi.Mover(n % (1 << moverBits))})
	}
	return t, r.Err
}
