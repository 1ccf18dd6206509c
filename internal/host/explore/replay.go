package explore

import (
	"fmt"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
	"pvos/internal/host/seal"
	"pvos/qemu"
)

// A Replay runs a token's schedule as an ordinary run, with its output and
// whatever else the caller has asked of the machine.
type Replay struct {
	Style Style // of what Conclude says

	token    token
	program  *Program
	exchange abi.Addr
	run      *run
}

// NewReplay reads a token.
func NewReplay(text string) (*Replay, error) {
	t, err := parseToken(text)
	return &Replay{token: t}, err
}

// Build asks for the image whose steps the token counts.
func (r *Replay) Build(o *build.Options) {
	o.Instrument, o.Version1, o.Test = true, r.token.setup.version1, o.Test || r.token.setup.tests
}

// Configure makes c boot the schedule. The image must be built as Build asks.
func (r *Replay) Configure(c *qemu.Config, img *image.Image) (err error) {
	if r.token.program != seal.Fingerprint(img.Digest, c.Args) {
		return seal.ErrOtherProgram
	}
	if r.program, err = prepare(img, r.token.setup.version1); err != nil {
		return err
	}
	r.token.setup.args = c.Args
	r.exchange = r.token.setup.configure(c, r.program)
	return nil
}

// OnFrame must see each frame of the run.
func (r *Replay) OnFrame(m *qemu.Machine, f qemu.Frame) {
	if f.Kind == abi.FrameTurn {
		x := exchangeAt(m, r.exchange)
		x.describe(r.program)
		x.put(r.token.setup, &r.token.plan)
		x.Plan.Final = true
	}
}

// OnEnd must be called while the machine's RAM can still be read.
func (r *Replay) OnEnd(m *qemu.Machine) {
	r.program.Close()
	r.run = exchangeAt(m, r.exchange).take(r.token.setup)
}

// Conclude gives the outcome the status of the failure, and returns what the
// run's own report cannot say of it.
func (r *Replay) Conclude(o *qemu.Outcome) string {
	if r.run.ending == 0 { // a timeout, or the user, cut it short
		return ""
	}
	r.run.judge(r.program, r.token.setup, &r.token.plan)
	text := ""
	t := newTeller(r.program, r.token.setup, r.run, r.Style)
	switch v := r.run.verdict; {
	case r.run.ending == abi.EndDeadlock && v == Deadlock:
		if t.waitsForGo() { // the kernel's report follows, but only the log knows who holds those
			e := t.explain()
			text = fmt.Sprintf("pvos: %s\n%s\n", e.Message, t.cycles())
		}
	case v == Race, v == Livelock, v == Deadlock, v == Leak, v == Panic && o.Status == abi.StatusOK:
		e := t.explain()
		text = fmt.Sprintf("pvos: %s\n\n%s", e.Message, e.Story)
		// The kernel would report a status of deadlock as one in which nothing can run.
		o.Status, o.Exit.ByKernel = v.Status(), v.Status() != abi.StatusDeadlock
	}
	if r.run.verdict != r.token.verdict {
		text += fmt.Sprintf("pvos: the token is of a %v, but the verdict now is %v. Another release of Go or pvos made it: explore again\n",
			r.token.verdict, r.run.verdict)
	}
	return text
}
