package qemu

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/job"
)

// reportGap is how long a kernel that owes a report may make no progress with
// it before it counts as wedged.
const reportGap = 5 * time.Second

// A Session connects a run to the world. Every field may be left out.
type Session struct {
	Stdin          io.Reader // read only when the program reads
	Stdout, Stderr io.Writer
	Timeout        time.Duration // counted from the kernel's first frame, and not while the job is stopped

	// OnFrame sees each frame before Run does. Run answers FrameTraceFull and
	// FrameTurn when it has returned. An error ends the run.
	OnFrame func(*Machine, Frame) error

	// OnEnd is called however the run ended, while RAM can still be read.
	OnEnd func(*Machine) error
}

// Run boots a machine and serves it until it powers off. An error means that
// the run came to no verdict: QEMU failed, ctx ended, or the Session failed.
func Run(ctx context.Context, c Config, s Session) (*Outcome, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	m, err := Start(ctx, c)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	if c.Icount && s.Stdin != nil {
		s.Stdin = lineReader{bufio.NewReader(s.Stdin)}
	}
	r := run{Session: s, machine: m}
	err = r.serve(ctx)
	if crash, ok := errors.AsType[*CrashError](err); ok {
		r.outcome.addText(crash.Text)
		r.outcome.endAs(abi.StatusKernelPanic)
		err = nil
	} else if loop, ok := errors.AsType[*LoopError](err); ok {
		r.outcome.endAs(abi.StatusLivelock)
		r.outcome.Wedged, err = loop.Harts, nil
	}
	if s.OnEnd != nil {
		m.process.kill() // so that RAM holds still
		m.process.wait()
		err = errors.Join(err, s.OnEnd(m))
	}
	if err != nil {
		return nil, err
	}
	return &r.outcome, nil
}

type run struct {
	Session
	machine *Machine
	outcome Outcome
	timeUp  <-chan time.Time
	overdue <-chan time.Time // nil until the kernel owes a report
}

type arrival struct {
	frame Frame
	err   error
}

func (r *run) serve(ctx context.Context) error {
	arrivals := make(chan arrival, 64)
	go r.receive(ctx, arrivals)
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-r.timeUp:
			r.outcome.Timeout = r.Timeout
			r.machine.Send(abi.InputStop)
			r.overdue = job.After(reportGap)
		case <-r.overdue:
			return r.giveUp()
		case a := <-arrivals:
			if a.err == io.EOF {
				return nil
			}
			if a.err != nil {
				return a.err
			}
			start := job.Now()
			if err := r.handle(a.frame); err != nil {
				return err
			}
			r.watchReport(a.frame.Kind, job.Since(start))
		}
	}
}

func (r *run) receive(ctx context.Context, arrivals chan<- arrival) {
	for a := (arrival{}); a.err == nil; {
		a.frame, a.err = r.machine.Next()
		select {
		case arrivals <- a:
		case <-ctx.Done():
			return
		}
	}
}

func (r *run) handle(f Frame) error {
	if r.OnFrame != nil {
		if err := r.OnFrame(r.machine, f); err != nil {
			return err
		}
	}
	switch f.Kind {
	case abi.FrameHello:
		if r.Timeout > 0 && r.timeUp == nil {
			r.timeUp = job.After(r.Timeout)
		}
	case abi.FrameStdout:
		return write(r.Stdout, f.Payload)
	case abi.FrameStderr:
		return write(r.Stderr, f.Payload)
	case abi.FrameTraceFull, abi.FrameTurn:
		r.machine.Send(abi.InputAck)
	case abi.FrameWantInput:
		go r.answerInput() // the user may take any time, and other processes go on meanwhile
	}
	return r.outcome.Record(r.machine, f)
}

func write(w io.Writer, output []byte) error {
	if w == nil {
		return nil
	}
	if _, err := w.Write(output); err != nil {
		return fmt.Errorf("cannot pass on the program's output: %w", err)
	}
	return nil
}

// answerInput takes an input that cannot be read for one that has ended.
func (r *run) answerInput() {
	input, n := make([]byte, abi.MaxInput), 0
	if r.Stdin != nil {
		n, _ = io.ReadAtLeast(r.Stdin, input, 1)
	}
	r.machine.SendInput(input[:n])
}

// A lineReader gives a line at each read, so that a repeatable run does not
// depend on the pieces in which its input happens to arrive.
type lineReader struct{ *bufio.Reader }

func (r lineReader) Read(p []byte) (n int, err error) {
	for ; n < len(p) && (n == 0 || p[n-1] != '\n'); n++ {
		if p[n], err = r.ReadByte(); err != nil {
			break
		}
	}
	return n, err
}

// watchReport gives the kernel more time for each part of its report, and when
// it was we who kept it waiting. The program's output earns it none, or a
// program that prints for ever would keep a deaf kernel alive.
func (r *run) watchReport(kind abi.FrameKind, handling time.Duration) {
	const slowReader = 100 * time.Millisecond
	switch kind {
	case abi.FrameFault, abi.FrameProcess, abi.FrameSem, abi.FrameStacks:
		if r.overdue != nil || kind == abi.FrameFault {
			r.overdue = job.After(reportGap)
		}
	default:
		if r.overdue != nil && handling > slowReader {
			r.overdue = job.After(reportGap)
		}
	}
}

func (r *run) giveUp() (err error) {
	if r.outcome.Fault != nil {
		r.outcome.endAs(abi.StatusKernelPanic)
	} else {
		r.outcome.endAs(abi.StatusTimeout)
	}
	r.outcome.Wedged, err = r.machine.Freeze()
	return err
}
