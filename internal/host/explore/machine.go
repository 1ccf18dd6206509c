package explore

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/qemu"
)

// A setup is all that decides a run besides its plan.
type setup struct {
	args        []string
	actors      int // that the guest prepares for
	steps       int
	ignoreRaces bool
	mustReturn  bool
	tests       bool // the program is a folder's tests
	version1    bool // the steps are those of a version 1 token
}

// A plan is how to run one schedule; abi.Plan documents it.
type plan struct {
	segments                 []abi.Segment
	strategy                 abi.Strategy
	seed, luck               uint64
	patience, length, linger int
	depth                    int
	hasty, thorough, crowd   bool
	compare, loud            bool
	racy, interesting        *abi.SiteSet
	counts                   []uint16
	avoid                    []abi.Actor
}

// usualPatience is long enough that a small program is never preempted for it.
const usualPatience = 2000

func (s setup) logCapacity() int { return 3*s.steps + abi.MaxLibrary + 64*abi.MaxLiving }

// configure prepares a machine for the explorer, and returns where its Exchange will be.
func (s setup) configure(c *qemu.Config, p *Program) abi.Addr {
	c.Image, c.Args = p.Probed, s.args
	c.Harts, c.Icount = 1, true
	c.SetOption(abi.OptSeed, 0)
	at := c.Share(int(unsafe.Sizeof(abi.Exchange{})) + s.logCapacity()*int(unsafe.Sizeof(abi.Entry{})))
	c.SetOption(abi.OptExplore, uint64(at))
	c.SetOption(abi.OptActors, uint64(s.actors))
	return at
}

// An exchange is the guest's abi.Exchange, in place.
type exchange struct{ *abi.Exchange }

func exchangeAt(m *qemu.Machine, at abi.Addr) exchange {
	return exchange{(*abi.Exchange)(unsafe.Pointer(&m.At(at)[0]))}
}

// describe tells the guest of its code, once.
func (x exchange) describe(p *Program) { x.NumFunctions = uint64(copy(x.Functions[:], p.functions)) }

func (x exchange) put(s setup, p *plan) {
	x.Entries, x.Ending, x.Notes, x.Status, x.Caller, x.Last, x.Ticks, x.Exiting = 0, 0, 0, 0, 0, 0, 0, false
	to := &x.Plan
	to.Seed, to.Luck, to.Strategy, to.Depth = p.seed, p.luck, p.strategy, uint8(p.depth)
	to.Hasty, to.Thorough, to.Crowd = p.hasty, p.thorough, p.crowd
	to.Compare, to.Loud, to.Linger = p.compare, p.loud, uint32(p.linger)
	to.Steps, to.Capacity = uint32(s.steps), uint32(s.logCapacity())
	to.Patience, to.Length = uint32(max(p.patience, usualPatience)), uint32(p.length)
	to.NumSegments = uint64(copy(to.Segments[:], p.segments))
	to.Racy, to.Interesting = abi.SiteSet{}, abi.SiteSet{}
	if p.racy != nil {
		to.Racy = *p.racy
	}
	if p.interesting != nil {
		to.Interesting = *p.interesting
	}
	clear(to.Counts[copy(to.Counts[:], p.counts):])
	clear(to.Avoid[:])
	for _, a := range p.avoid {
		to.Avoid[a%abi.MaxPlanned] = true
	}
}

// take reads the run that the guest has logged.
func (x exchange) take(s setup) *run {
	first := (*abi.Entry)(unsafe.Add(unsafe.Pointer(x.Exchange), unsafe.Sizeof(*x.Exchange)))
	r := parse(slices.Clone(unsafe.Slice(first, min(x.Entries, uint64(s.logCapacity())))), s.version1)
	r.ticks, r.exiting = int(x.Ticks), x.Exiting
	r.ending, r.status, r.caller, r.ender, r.notes = x.Ending, x.Status, x.Caller, x.Last, r.notes|x.Notes
	return r
}

// A Rewinder is a machine that runs one schedule after another. Between them it puts
// the guest's memory back, kernel and all, which is some hundred times faster than a boot.
type Rewinder struct {
	*qemu.Machine // nil until it is needed, and after it has powered off
	saved         qemu.Snapshot
}

// Mark saves the guest's memory up to end, but for a gap. The guest is waiting on
// the named stack, in the console's code, so those are left out too.
func (r *Rewinder) Mark(img *image.Image, stack string, gap, gapEnd, end abi.Addr) {
	var holes []qemu.Span
	for _, s := range img.Symbols() {
		if s.Name == stack || strings.HasPrefix(s.Name, "pvos/kernel/console.") {
			holes = append(holes, qemu.Span{From: s.Addr, To: s.Addr + abi.Addr(s.Size)})
		}
	}
	r.saved = r.Save([]qemu.Span{{From: img.Header.DataStart, To: gap}, {From: gapEnd, To: end}}, holes)
}

// Rewind starts the guest again from the mark, once put has given it a plan.
func (r *Rewinder) Rewind(put func()) {
	r.Restore(r.saved)
	put()
	r.Send(abi.InputAck)
}

// Close ends the machine, if there is one.
func (r *Rewinder) Close() {
	if r.Machine != nil {
		r.Machine.Close()
		r.Machine = nil
	}
}

// A worker runs schedules on one QEMU.
type worker struct {
	Rewinder
	program  *Program
	setup    setup
	exchange exchange
}

func (w *worker) run(ctx context.Context, p *plan) (*run, error) {
	if w.Machine == nil {
		if r, err := w.boot(ctx); w.Machine == nil {
			return r, err
		}
	}
	w.Rewind(func() { w.exchange.put(w.setup, p) })
	return w.await()
}

// boot starts the machine and saves its memory. It returns a run only if the
// program ended on the way, as when a library's init panics.
func (w *worker) boot(ctx context.Context) (r *run, err error) {
	config := qemu.Config{MemMiB: qemu.DefaultMemMiB}
	at := w.setup.configure(&config, w.program)
	if w.Machine, err = qemu.Start(ctx, config); err != nil {
		return nil, err
	}
	w.exchange = exchangeAt(w.Machine, at)
	w.exchange.describe(w.program)
	if r, err = w.await(); w.Machine == nil {
		return r, err
	}
	w.Mark(w.program.Image, "pvos/boot.stacks", w.exchange.Gap, w.exchange.GapEnd, w.exchange.End)
	return nil, nil
}

// await follows the guest until it is the host's turn, or the machine is off.
func (w *worker) await() (*run, error) {
	const mostOutput = 1 << 20
	var stdout, stderr []byte
	var end qemu.Outcome
	for {
		frame, err := w.Next()
		if err == nil {
			err = end.Record(w.Machine, frame)
		}
		if err != nil {
			w.Close()
			return nil, err
		}
		switch frame.Kind {
		case abi.FrameStdout:
			stdout = append(stdout[max(len(stdout)-mostOutput, 0):], frame.Payload...)
		case abi.FrameStderr:
			stderr = append(stderr, frame.Payload...)
		case abi.FrameTurn:
			r := w.exchange.take(w.setup)
			r.stdout, r.stderr = string(stdout), string(stderr)
			return r, nil
		case abi.FrameExit:
			r := w.exchange.take(w.setup)
			w.Close()
			if end.Status == abi.StatusKernelPanic && end.Exit.ByKernel {
				return nil, fmt.Errorf("while exploring: %s", strings.Join(end.Messages, "\n"))
			}
			r.ending, r.status, r.caller = abi.EndExit, end.Status, end.Exit.Caller
			r.stdout, r.stderr = string(stdout), string(stderr)
			for _, message := range end.Messages {
				r.stderr += "\nfatal error: " + message
			}
			return r, nil
		}
	}
}
