package harts

import (
	"context"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unsafe"

	"pvos/internal/abi"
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
	image *image.Image
	setup *setup

	machine  *qemu.Machine // nil until it is needed, and after it has powered off
	exchange exchange
	saved    qemu.Snapshot
	watchdog *watchdog
}

func (w *worker) close() {
	if w.machine != nil {
		w.watchdog.stop()
		w.machine.Close()
		w.machine = nil
	}
}

func (w *worker) run(ctx context.Context, p *plan) (*run, error) {
	if w.machine == nil {
		if r, err := w.boot(ctx); w.machine == nil {
			return r, err
		}
	}
	w.machine.Restore(w.saved)
	w.exchange.put(*w.setup, p)
	w.machine.Send(abi.InputAck)
	return w.await()
}

// boot starts the machine and saves its memory. It returns a run only if the
// machine ended on the way, as a broken kernel may.
func (w *worker) boot(ctx context.Context) (r *run, err error) {
	config := qemu.Config{MemMiB: qemu.DefaultMemMiB}
	at := w.setup.configure(&config, w.image)
	ctx, kill := context.WithCancel(ctx)
	if w.machine, err = qemu.Start(ctx, config); err != nil {
		kill()
		return nil, err
	}
	w.exchange = exchangeAt(w.machine, at)
	w.watchdog = watch(w.machine, w.exchange, kill)
	if r, err = w.await(); w.machine == nil {
		return r, err
	}
	var holes []qemu.Span // the guest waits on that stack, in the console's code
	for _, s := range w.image.Symbols() {
		if s.Name == "pvos/arch/turns.stack" || strings.HasPrefix(s.Name, "pvos/kernel/console.") {
			holes = append(holes, qemu.Span{From: s.Addr, To: s.Addr + abi.Addr(s.Size)})
		}
	}
	x := w.exchange
	w.saved = w.machine.Save([]qemu.Span{{From: w.image.Header.DataStart, To: x.Gap}, {From: x.GapEnd, To: x.End}}, holes)
	return nil, nil
}

// await follows the guest until it is the host's turn, or the machine is off.
func (w *worker) await() (*run, error) {
	const mostOutput = 64 << 10
	var stderr []byte
	var end qemu.Outcome
	for {
		frame, err := w.machine.Next()
		if err == nil {
			err = end.Record(w.machine, frame)
		}
		if w.watchdog.frames.Add(1); err == nil && frame.Kind == abi.FrameStderr {
			stderr = append(stderr, frame.Payload[:min(len(frame.Payload), mostOutput-len(stderr))]...)
		}
		if err == nil && frame.Kind != abi.FrameTurn && frame.Kind != abi.FrameExit {
			continue
		}
		r := w.exchange.take()
		r.stderr, r.messages, r.fault = string(stderr), end.Messages, end.Fault
		switch frozen := w.watchdog.frozen.Load(); {
		case frozen != nil:
			r.ending, r.fault, err = abi.TurnsEndless, frozen, nil
		case frame.Kind == abi.FrameTurn:
			return r, nil
		case end.Fault != nil:
			r.ending, err = abi.TurnsPanic, nil
		case r.ending == 0:
			r.ending, r.status, r.caller = abi.TurnsExit, end.Status, end.Exit.Caller
		}
		r.unborn = w.saved == nil
		w.close()
		return r, err
	}
}

// A watchdog ends a machine that is in a loop which the guest cannot see: one in
// the kernel that uses no variable. It goes by instructions, not by the host's time.
type watchdog struct {
	frames atomic.Uint64
	frozen atomic.Pointer[qemu.Registers]
	stop   func()
}

func watch(m *qemu.Machine, x exchange, kill func()) *watchdog {
	const mostInstructions = 600e6 // a boot with the most actors takes a third of that
	quit, done := make(chan struct{}), make(chan struct{})
	w := &watchdog{stop: func() { close(quit); kill(); <-done }}
	go func() {
		defer close(done)
		var seen, from uint64
		for tick := time.NewTicker(250 * time.Millisecond); ; {
			select {
			case <-quit:
				return
			case <-tick.C:
			}
			if progress := w.frames.Load() + atomic.LoadUint64(&x.Entries); progress != seen {
				seen, from = progress, 0
			} else if n, _ := m.Instructions(); from == 0 {
				from = n
			} else if n > from+mostInstructions {
				if harts, _ := m.Freeze(); len(harts) > 0 {
					w.frozen.Store(&harts[0])
				}
				kill()
				return
			}
		}
	}()
	return w
}
