package harts

import (
	"context"
	"errors"
	"slices"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/qemu"
)

// A setup is all that decides a run besides its plan.
type setup struct {
	args        []string
	harts       int
	actors      int // that the guest prepares for
	ignoreRaces bool
	mustReturn  bool
	tests       bool
	which       int // of the program's cases
}

// A plan is how to run one schedule; abi.TurnPlan documents it.
type plan struct {
	segments    []abi.TurnSegment
	random      bool
	seed        uint64
	stay, haste uint8
	avoid       abi.MoverSet
	detailed    bool
}

// earlyTicks is how often the systematic search lets a timer come due while a hart could still go on.
const earlyTicks = 1

// configure prepares a machine for the explorer, and returns where its exchange will be.
func (s setup) configure(c *qemu.Config, img *image.Image) abi.Addr {
	c.Image, c.Args = img.Path, s.args
	c.TakeTurns(s.harts)
	c.SetOption(abi.OptSeed, 0)
	at := c.Share(int(unsafe.Sizeof(abi.TurnExchange{})))
	c.SetOption(abi.OptTurns, uint64(at))
	c.SetOption(abi.OptActors, uint64(s.actors))
	return at
}

// An exchange is the guest's abi.TurnExchange, in place.
type exchange struct{ *abi.TurnExchange }

func exchangeAt(m *qemu.Machine, at abi.Addr) exchange {
	return exchange{(*abi.TurnExchange)(unsafe.Pointer(&m.At(at)[0]))}
}

func (x exchange) put(s setup, p *plan) {
	x.Entries, x.Ending, x.Status, x.Caller, x.Met, x.Forced = 0, 0, 0, 0, false, false
	to := &x.Plan
	x.Cases, to.Case = 0, uint64(s.which)
	to.Seed, to.Random, to.Stay, to.Haste = p.seed, p.random, p.stay, p.haste
	to.Ticks, to.Avoid, to.Detailed = earlyTicks, p.avoid, p.detailed
	to.NumSegments = uint64(copy(to.Segments[:], p.segments))
}

// take reads the run that the guest has logged.
func (x exchange) take() *run {
	return &run{
		log:    slices.Clone(x.Log[:min(x.Entries, uint64(len(x.Log)))]),
		ending: x.Ending, status: x.Status, caller: x.Caller, met: x.Met, forced: x.Forced, cases: int(x.Cases),
	}
}

// A worker runs schedules on one QEMU.
type worker struct {
	explore.Rewinder
	image    *image.Image
	setup    *setup
	exchange exchange
}

func (w *worker) run(ctx context.Context, p *plan) (*run, error) {
	if w.Machine == nil {
		if r, err := w.boot(ctx); w.Machine == nil {
			return r, err
		}
	}
	w.Rewind(func() { w.exchange.put(*w.setup, p) })
	return w.await()
}

// boot starts the machine and saves its memory. It returns a run only if the
// machine ended on the way, as a broken kernel may.
func (w *worker) boot(ctx context.Context) (r *run, err error) {
	config := qemu.Config{MemMiB: qemu.DefaultMemMiB}
	at := w.setup.configure(&config, w.image)
	if w.Machine, err = qemu.Start(ctx, config); err != nil {
		return nil, err
	}
	w.exchange = exchangeAt(w.Machine, at)
	w.Watch(&w.exchange.Entries) // the guest cannot see a loop of the kernel's that uses no variable
	if r, err = w.await(); w.Machine == nil {
		r.unborn = true
		return r, err
	}
	w.Mark(w.image, "pvos/arch/turns.stack", w.exchange.Gap, w.exchange.GapEnd, w.exchange.End)
	return nil, nil
}

// await follows the guest until it is the host's turn, or the machine is off.
func (w *worker) await() (*run, error) {
	const mostOutput = 64 << 10
	var stderr []byte
	var end qemu.Outcome
	for {
		frame, err := w.Next()
		if err == nil {
			err = end.Record(w.Machine, frame)
		}
		if err == nil && frame.Kind == abi.FrameStderr {
			stderr = append(stderr, frame.Payload[:min(len(frame.Payload), mostOutput-len(stderr))]...)
		}
		if err == nil && frame.Kind != abi.FrameTurn && frame.Kind != abi.FrameExit {
			continue
		}
		r := w.exchange.take()
		r.stderr, r.messages, r.fault = string(stderr), end.Messages, end.Fault
		switch loop, loops := errors.AsType[*qemu.LoopError](err); {
		case loops:
			r.ending, r.fault, err = abi.TurnsEndless, &loop.Harts[0], nil
		case frame.Kind == abi.FrameTurn:
			return r, nil
		case end.Fault != nil:
			r.ending, err = abi.TurnsPanic, nil
		case r.ending == 0:
			r.ending, r.status, r.caller = abi.TurnsExit, end.Status, end.Exit.Caller
		}
		w.Close()
		return r, err
	}
}
