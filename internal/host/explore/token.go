package explore

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/seal"
)

// A token is all that a replay needs besides the program.
//
// It is some numbers, sealed with the prefix "pv" and its version. They start with the program's
// fingerprint, the verdict, the flags, the actors prepared for, the step bound and
// the luck. The flags, from the lowest bit, are: ignore races, main must return,
// tests, hasty, thorough, crowd, compare.
//
// Version 1 has the first two flags, and goes on with an actor and a number of
// steps for each segment.
//
// Version 2 goes on with the linger and the strategy. Any but Orderly is followed
// by the seed, patience, length and depth, and by three lists: the racy and the
// interesting sites, as the gaps between the bits of their sets, and the counts, as
// pairs of a value and how often it repeats. Then comes the list of actors to
// avoid, and the segments, whose actors are one higher: 0 is any. A list starts
// with its length.
type token struct {
	setup   setup // but for its args
	program uint32
	verdict Verdict
	plan    plan
}

const tokenVersion = 2

func (t *token) flags() []*bool {
	s, p := &t.setup, &t.plan
	return []*bool{&s.ignoreRaces, &s.mustReturn, &s.tests, &p.hasty, &p.thorough, &p.crowd, &p.compare}
}

// String writes the present version.
func (t token) String() string {
	var all []uint64
	put := func(numbers ...uint64) { all = append(all, numbers...) }
	putList := func(list []uint64) { put(uint64(len(list))); put(list...) }

	var flags uint64
	for bit, set := range t.flags() {
		if *set {
			flags |= 1 << bit
		}
	}
	p := t.plan
	put(uint64(t.program), uint64(t.verdict), flags, uint64(t.setup.actors), uint64(t.setup.steps), p.luck, uint64(p.linger), uint64(p.strategy))
	if p.strategy != abi.Orderly {
		put(p.seed, uint64(p.patience), uint64(p.length), uint64(p.depth))
		putList(gaps(p.racy))
		putList(gaps(p.interesting))
		putList(repeats(p.counts))
	}
	put(uint64(len(p.avoid)))
	for _, a := range p.avoid {
		put(uint64(a))
	}
	for _, s := range p.segments {
		put(uint64(s.Actor+1), uint64(s.Steps))
	}
	return seal.Close(fmt.Sprint("pv", tokenVersion), all)
}

const siteBits = 8 * uint64(len(abi.SiteSet{}))

func gaps(set *abi.SiteSet) (gaps []uint64) {
	for bit, last := uint64(0), uint64(0); set != nil && bit < siteBits; bit++ {
		if set[bit/8]>>(bit%8)&1 != 0 {
			gaps, last = append(gaps, bit-last), bit
		}
	}
	return gaps
}

func fromGaps(gaps []uint64) *abi.SiteSet {
	set, bit := new(abi.SiteSet), uint64(0)
	for _, gap := range gaps {
		bit = (bit + gap) % siteBits
		set[bit/8] |= 1 << (bit % 8)
	}
	return set
}

func repeats(counts []uint16) (pairs []uint64) {
	for i, n := range counts {
		if i == 0 || n != counts[i-1] {
			pairs = append(pairs, uint64(n), 0)
		}
		pairs[len(pairs)-1]++
	}
	return pairs
}

func fromRepeats(pairs []uint64) (counts []uint16) {
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		for range min(pairs[1], uint64(abi.MaxPlanned-len(counts))) {
			counts = append(counts, uint16(pairs[0]))
		}
	}
	return counts
}

func parseToken(text string) (t token, err error) {
	prefix, r := seal.Open(text)
	version, err := strconv.Atoi(strings.TrimPrefix(prefix, "pv"))
	if err != nil || !strings.HasPrefix(prefix, "pv") {
		return t, fmt.Errorf("that is not a replay token; `pvos explore` prints one, which starts with pv%d-", tokenVersion)
	} else if version < 1 || version > tokenVersion {
		return t, fmt.Errorf("the replay token has version %d, and this pvos reads versions 1 to %d; use the pvos that made it, or explore again", version, tokenVersion)
	}
	next := func(most uint64) uint64 { return r.Next(0, most) }
	nextList := func(most uint64) (list []uint64) {
		for range next(uint64(len(text))) {
			list = append(list, next(most))
		}
		return list
	}

	t.program, t.verdict = uint32(next(math.MaxUint32)), Verdict(next(uint64(verdicts-1)))
	known := t.flags()
	if t.setup.version1 = version == 1; t.setup.version1 {
		known = known[:2]
	}
	flags := next(1<<len(known) - 1)
	for bit, set := range known {
		*set = flags>>bit&1 != 0
	}
	p := &t.plan
	t.setup.actors, t.setup.steps, p.luck = int(r.Next(1, abi.MaxLiving)), int(r.Next(1, MaxSteps)), next(math.MaxUint64)
	var shift abi.Actor
	if !t.setup.version1 {
		p.linger, p.strategy, shift = int(next(MaxSteps)), abi.Strategy(next(uint64(abi.Lockstep))), 1
		if p.strategy != abi.Orderly {
			p.seed, p.patience, p.length, p.depth = next(math.MaxUint64), int(next(math.MaxInt32)), int(next(math.MaxInt32)), int(next(math.MaxUint8))
			p.racy, p.interesting, p.counts = fromGaps(nextList(siteBits)), fromGaps(nextList(siteBits)), fromRepeats(nextList(math.MaxUint16))
		}
		for _, a := range nextList(math.MaxUint32) {
			p.avoid = append(p.avoid, abi.Actor(a))
		}
	}
	for r.More() {
		p.segments = append(p.segments, abi.Segment{Actor: abi.Actor(next(math.MaxUint32)) - shift, Steps: uint32(next(math.MaxUint32))})
	}
	return t, r.Err
}
