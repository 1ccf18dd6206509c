package explore

import (
	"context"
	"time"

	"pvos/internal/abi"
)

// Time may pass at any step, as if the machine had stalled. But many a right test
// gives up after some seconds, to guard against a hang, and would always be accused.
// So a test that fails after a long stall is run again without it.

const (
	longStall = 900 * time.Millisecond // some of a timeout of one second has passed by then
	stallText = "a stall of about a second or more (a test that failed only then, as by its timeout, was not reported)"
)

// stalledAt returns the first step that let time pass while somebody could have
// run, if such steps add up to a long stall and a test has failed. Or else it is 0.
func (r *run) stalledAt() (first stepIndex) {
	var total time.Duration
	for i := stepIndex(1); r.verdict == Failed && i <= r.last(); i++ {
		e := r.steps[i].first()
		if e.Op != abi.OpTimeout && e.Actor != abi.ClockActor || e.Value == 0 {
			continue
		} else if first == 0 {
			first = i
		}
		if total += time.Duration(min(e.Value, uint64(longStall))); total >= longStall {
			return first
		}
	}
	return 0
}

// withoutStall returns the run that counts in place of r, and makes p its plan.
func (s *search) withoutStall(ctx context.Context, w *worker, p *plan, r *run) (*run, error) {
	const shareOfSteps = 10 // for which the clock waits, if the others never come to rest
	at := r.stalledAt()
	if at == 0 {
		return r, nil
	}
	patient := &plan{luck: p.luck, linger: p.linger, segments: r.schedule(at - 1), patience: s.setup.steps / shareOfSteps}
	again, err := w.run(ctx, patient)
	if err != nil {
		return nil, err
	}
	if again.judge(s.program, s.setup, patient); again.stalledAt() != 0 || again.verdict != OK && again.endless() {
		return r, nil // it hangs indeed, and the first run shows that sooner
	}
	// A token does not hold the patience of an orderly plan.
	*p = plan{luck: p.luck, linger: p.linger, segments: again.schedule(again.last())}
	again.replaces = r
	return again, nil
}
