package harts

import (
	"context"
	"slices"

	"pvos/internal/abi"
)

// mostTries bounds the shrinking by runs, so that its result is the same on any host.
const mostTries = 120

// shrink returns a plan with fewer changes of turn that fails as r did, and its
// run in detail. If ctx ends, that is the best so far, with the error.
func (s *search) shrink(ctx context.Context, p *plan, r *run) (_ *plan, _ *run, err error) {
	want, strict, tries := r.signature(), r.ending == misused, 0
	// attempt keeps a plan if it fails alike.
	attempt := func(simpler plan) bool {
		if tries++; err != nil || tries > mostTries {
			return false
		}
		simpler.detailed = true
		var again *run
		if again, err = s.try(ctx, &simpler, strict); err != nil || again.signature() != want {
			return false
		}
		p, r = &simpler, again
		return true
	}
	attempt(*p)
	found, foundRun := p, r
	if s.Unshrunk || !attempt(plan{segments: r.schedule(r.failure())}) {
		return p, r, err
	}
	// Without a stretch of turns, or with its steps given to whoever is due anyway.
	for size := len(p.segments); size > 0; size /= 2 {
		for end := len(p.segments); end > 0; end = min(end-size, len(p.segments)) {
			from := max(end-size, 0)
			if !attempt(plan{segments: joined(p.segments[:from], p.segments[end:])}) && size > 1 {
				attempt(plan{segments: joined(p.segments[:from], gathered(p.segments[from:end]), p.segments[end:])})
			}
		}
	}
	const mostSegments = 32 // that make a token of two lines
	if len(p.segments) > mostSegments && len(found.segments) < len(p.segments) {
		p, r = found, foundRun
	}
	return p, r, err
}

func joined(parts ...[]abi.TurnSegment) (segments []abi.TurnSegment) {
	for _, s := range slices.Concat(parts...) {
		segments = extend(segments, s.Mover, s.Steps)
	}
	return segments
}

// gathered gives each mover all its steps at once, in the order in which they first had one.
func gathered(segments []abi.TurnSegment) (all []abi.TurnSegment) {
	for _, s := range segments {
		if i := slices.IndexFunc(all, func(a abi.TurnSegment) bool { return a.Mover == s.Mover }); i >= 0 {
			all[i].Steps += s.Steps
		} else {
			all = append(all, s)
		}
	}
	return all
}
