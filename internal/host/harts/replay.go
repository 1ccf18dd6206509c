package harts

import (
	"fmt"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/internal/host/seal"
	"pvos/qemu"
)

// A Replay runs a token's schedule as an ordinary run, with its output and
// whatever else the caller has asked of the machine.
type Replay struct {
	Style explore.Style

	token    token
	image    *image.Image
	exchange abi.Addr
	debugged bool // a loop is then gdb's to stop
	run      *run
}

// NewReplay reads a token.
func NewReplay(text string) (*Replay, error) {
	t, err := parseToken(text)
	return &Replay{token: t}, err
}

// Build asks for the image that the token is of.
func (r *Replay) Build(o *build.Options) { o.Turns, o.Test = build.WatchedTurns, r.token.setup.tests }

// Configure makes c boot the schedule.
func (r *Replay) Configure(c *qemu.Config, img *image.Image) error {
	if r.token.program != seal.Fingerprint(img.Digest, c.Args) {
		return seal.ErrOtherProgram
	}
	r.token.setup.args, r.image, r.debugged = c.Args, img, c.GDBSocket != ""
	r.exchange = r.token.setup.configure(c, img)
	return nil
}

// OnFrame must see each frame of the run.
func (r *Replay) OnFrame(m *qemu.Machine, f qemu.Frame) {
	switch x := exchangeAt(m, r.exchange); {
	case f.Kind == abi.FrameHello && !r.debugged:
		m.Watch(&x.Entries)
	case f.Kind == abi.FrameTurn:
		x.put(r.token.setup, &r.token.plan)
		x.Plan.Detailed, x.Plan.Final = true, true
	}
}

// OnEnd must be called while the machine's RAM can still be read.
func (r *Replay) OnEnd(m *qemu.Machine) { r.run = exchangeAt(m, r.exchange).take() }

// Conclude gives the outcome the status of the failure, and returns what the
// run's own report cannot say of it.
func (r *Replay) Conclude(o *qemu.Outcome) (text string) {
	run := r.run
	run.messages, run.fault = o.Messages, o.Fault
	if o.Status == abi.StatusLivelock && len(o.Wedged) > 0 {
		run.ending, run.fault = abi.TurnsEndless, &o.Wedged[0]
	}
	if run.judge(r.image, r.token.setup); r.token.verdict == explore.KernelPanic {
		run.blameMisuse()
	}
	if run.ending == 0 && run.verdict == explore.OK { // a timeout, or the user, cut it short
		return ""
	}
	if run.inKernel() || run.verdict == explore.Panic && o.Status == abi.StatusOK {
		e := explain(r.image, run, r.token.setup.harts, r.Style)
		text = fmt.Sprintf("pvos: %s\n\n%s", e.Message, e.Story)
		// What a race leads to is no more news than the panic that the story has told.
		*o = qemu.Outcome{Status: run.verdict.Status()}
	}
	if run.verdict != r.token.verdict {
		text += fmt.Sprintf("pvos: the token is of a %v, but the verdict now is %v. The kernel, or Go, has changed since: explore again\n",
			r.token.verdict, run.verdict)
	}
	return text
}
