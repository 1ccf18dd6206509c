package lab

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/explore"
	"pvos/internal/host/fault"
	"pvos/internal/host/image"
	"pvos/internal/host/job"
	"pvos/internal/host/report"
	"pvos/qemu"
)

const (
	// limit is how long a seeded run may take by the guest's clock, on which a
	// nanosecond is an instruction. Harts that take turns share it, and get twice as long.
	limit = 600 * time.Millisecond

	// backstop is the host's time for a run that cannot be counted, because it
	// has QEMU's own harts or does nothing at all. A right one takes about a second.
	backstop = 2 * time.Minute

	maxOutput = 64 << 10
)

// boot carries out a check that runs the program without the explorer.
func (l *Lab) boot(ctx context.Context, img *image.Image, r *Result, o Options) error {
	for seed := range max(r.Seeds, 1) {
		config := qemu.Config{Image: img.Path, Harts: r.Harts, MemMiB: qemu.DefaultMemMiB, Args: []string{r.Name}}
		flags := []string{"-harts", strconv.Itoa(r.Harts)}
		if r.Seeds > 0 && r.Harts > 0 {
			config.TakeTurns(r.Harts)
		} else if r.Seeds > 0 {
			flags = nil
		}
		if r.Seeds > 0 {
			config.Seed(uint64(seed + 1))
			flags = append(flags, "-seed", strconv.Itoa(seed+1))
		}
		t := trial{img: img, seeded: config.Icount, limit: limit * time.Duration(min(config.KernelHarts(), 2))}
		if err := t.run(ctx, config); err != nil {
			return err
		}
		if r.Summary, r.Story = t.verdict(); r.Summary != "" {
			if t.stopped != "" || t.overran() {
				flags = append(flags, "-timeout", "2s")
			}
			r.Replay = l.replay(r.Check, o.Dir, flags...)
			return nil
		}
	}
	r.Passed, r.Summary = true, fmt.Sprintf("a sample of %d seeded runs", r.Seeds)
	if r.Seeds == 1 {
		r.Summary = "one seeded run"
	}
	if r.Seeds == 0 {
		r.Summary = fmt.Sprintf("a run on %d harts", r.Harts)
	} else if r.Harts > 0 {
		r.Summary += fmt.Sprintf(", on %d harts that take turns", r.Harts)
	}
	return nil
}

// A trial is one run on a kernel that cannot be trusted to end it.
type trial struct {
	img    *image.Image
	seeded bool
	limit  time.Duration

	outcome        qemu.Outcome
	stdout, stderr []byte
	stopped        string // why we ended it, if we did
	lost           error  // the kernel fell silent, or wrote nonsense
}

func (t *trial) tooLong() string {
	return fmt.Sprintf("it hangs: the run had not ended after %d million instructions", t.limit/1e6)
}

func (t *trial) run(ctx context.Context, config qemu.Config) error {
	machine, stop := context.WithCancel(ctx)
	defer stop()
	m, err := qemu.Start(machine, config)
	if err != nil {
		return err
	}
	defer m.Close()
	if _, err := m.Next(); err != nil { // the greeting, which comes before any lab's code
		return err
	}
	var frozen []qemu.Registers
	reason := make(chan string, 1)
	go func() {
		why := ""
		why, frozen = t.supervise(machine, m)
		stop()
		reason <- why
	}()
	for err == nil {
		var f qemu.Frame
		if f, err = m.Next(); err == nil {
			err = t.record(m, f)
		}
	}
	stop()
	t.stopped = <-reason
	if frozen != nil && err != io.EOF {
		t.outcome.Wedged, t.outcome.Status, t.outcome.Exit.ByKernel = frozen, abi.StatusTimeout, true
	} else if fault.Is(err) {
		return err
	} else if err != io.EOF {
		t.lost = err
	}
	if t.outcome.Fault != nil {
		t.outcome.Status, t.outcome.Exit.ByKernel = abi.StatusKernelPanic, true
	}
	if t.outcome.Timeout = backstop; t.stopped == t.tooLong() {
		t.outcome.Timeout = t.limit
	}
	return context.Cause(ctx)
}

// supervise returns when ctx ends, or when it has frozen a machine that went
// over the limit and would not stop.
func (t *trial) supervise(ctx context.Context, m *qemu.Machine) (why string, frozen []qemu.Registers) {
	const toReport, toReportByHost = limit / 4, 10 * time.Second
	start := job.Now()
	poll := time.NewTicker(50 * time.Millisecond)
	defer poll.Stop()
	for {
		select {
		case <-ctx.Done():
			return why, nil
		case <-poll.C:
		}
		var count time.Duration
		if t.seeded {
			n, _ := m.Instructions() // it fails only when QEMU has gone
			count = time.Duration(n)
		}
		switch wall := job.Since(start); {
		case why == "" && count > t.limit:
			why = t.tooLong()
			m.Send(abi.InputStop)
		case why == "" && wall > backstop:
			why = fmt.Sprintf("it hangs: the run had not ended after %v", backstop)
			m.Send(abi.InputStop)
		case why != "" && (count > t.limit+toReport || wall > backstop+toReportByHost):
			frozen, _ = m.Freeze()
			return why, frozen
		}
	}
}

func (t *trial) record(m *qemu.Machine, f qemu.Frame) error {
	switch f.Kind {
	case abi.FrameStdout:
		t.stdout = append(t.stdout, f.Payload...)
		t.stdout = t.stdout[max(0, len(t.stdout)-maxOutput):]
	case abi.FrameStderr:
		t.stderr = append(t.stderr, f.Payload[:min(len(f.Payload), maxOutput-len(t.stderr))]...)
	case abi.FrameTraceFull: // a seeded run always records one
		m.Send(abi.InputAck)
	case abi.FrameWantInput:
		m.SendInput(nil)
	}
	return t.outcome.Record(m, f)
}

var clockReading = regexp.MustCompile(`ended at (\S+)\n$`) // as package judge writes it

// overran reports whether the run ended after the limit. Whether supervise saw
// that in time depends on the host, so the guest's own clock decides.
func (t *trial) overran() bool {
	m := clockReading.FindSubmatch(t.stdout)
	if m == nil || !t.seeded {
		return false
	}
	at, _ := time.ParseDuration(string(m[1]))
	return at > t.limit*3/4 // which leaves room for the start and the exit
}

// verdict says what went wrong, if anything, and tells the story.
func (t *trial) verdict() (summary, story string) {
	o := &t.outcome
	firstLine, _, _ := bytes.Cut(bytes.TrimSpace(t.stderr), []byte("\n"))
	switch {
	case o.Exit.ByKernel && o.Status == abi.StatusKernelPanic:
		summary = report.PanicLine(t.img, o)
	case t.stopped != "":
		summary = t.stuckAt() + t.stopped
	case t.lost != nil:
		cause, _, _ := strings.Cut(t.lost.Error(), "\n")
		summary = "the machine stopped without a word from the kernel: " + display.Text(cause)
	case o.Exit.ByKernel && o.Status == abi.StatusDeadlock:
		summary = "deadlock: someone waits for ever"
	case o.Status != abi.StatusOK && len(firstLine) > 0:
		summary = plainFailure(string(firstLine))
	case o.Status != abi.StatusOK || o.Exit.ByKernel || !t.img.MainReturned(o.Exit.Caller):
		summary = fmt.Sprintf("the program ended, with status %d, before the check did", o.Status)
	case t.overran():
		summary = fmt.Sprintf("it is too slow: the run took more than %d million instructions' time", t.limit*3/4/1e6)
	}
	story = report.Details(t.img, o)
	if summary == plainFailure(string(firstLine)) && summary != string(firstLine) {
		return summary, story // the check's own stack would say nothing
	}
	return summary, strings.TrimPrefix(t.traceback(), summary+"\n\n") + story
}

// stuckAt returns the student's line at which a frozen hart stands, as the start of a sentence.
func (t *trial) stuckAt() string {
	for _, hart := range t.outcome.Wedged {
		if at, ok := image.FirstYours(t.img.Unwind(hart.PC, hart.RA, hart.Stack).Frames); ok {
			return display.Text(at.String()) + ": "
		}
	}
	return ""
}

var tracebackFile = regexp.MustCompile(`(?m)^\t(.+?)(:\d+).*$`)

// traceback returns the start of what the program wrote as it died.
func (t *trial) traceback() string {
	const most = 16
	var text strings.Builder
	n := 0
	for line := range strings.Lines(string(t.stderr)) {
		if m := tracebackFile.FindStringSubmatch(line); m != nil {
			line = "\t" + t.img.File(m[1]).File + m[2] + "\n"
		}
		if n++; n <= most {
			text.WriteString(line)
		}
	}
	return text.String()
}

// plainFailure strips what Go and sys.Assert put before a check's own words.
func plainFailure(message string) string {
	return strings.TrimPrefix(message, explore.AssertionFailed)
}
