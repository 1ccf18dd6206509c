// Package report explains a run that the program did not end itself: a
// deadlock, a timeout, a kernel panic or a wedged kernel.
package report

import (
	"fmt"
	"io"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/image"
	"pvos/qemu"
)

// A program leads from the guest's addresses to source code, as an Image does.
type program interface {
	Locate(pc abi.Addr) image.Location
	File(recorded string) image.Location
	Source(image.Location) string
	SymbolAt(abi.Addr) (image.Symbol, bool)
	Unwind(pc, ra abi.Addr, stack []byte) image.Backtrace
}

// Write prints the kernel's messages and explains its verdict. Of a run that
// ended in the ordinary way there is nothing to say.
func Write(w io.Writer, img *image.Image, o *qemu.Outcome) {
	io.WriteString(w, explain(img, o))
}

type report struct {
	strings.Builder
	program
	outcome *qemu.Outcome
}

func (r *report) printf(format string, args ...any) { fmt.Fprintf(r, format, args...) }

func explain(p program, o *qemu.Outcome) string {
	r := &report{program: p, outcome: o}
	for _, message := range o.Messages {
		if message != "" {
			r.printf("pvos: %s\n", strings.TrimPrefix(message, "pvos: "))
		}
	}
	switch {
	case !o.Exit.ByKernel:
	case o.Status == abi.StatusKernelPanic:
		r.kernelPanic()
	case len(o.Wedged) > 0:
		r.wedged()
	case o.Status == abi.StatusDeadlock:
		r.deadlock()
	case o.Status == abi.StatusTimeout:
		r.printf("pvos: timeout: the program had not ended after %v. At that moment:\n", o.Timeout)
		r.listing(r.survey())
		r.printf("\nIf it only needs longer, raise -timeout.\n")
	}
	return r.String()
}

func (r *report) deadlock() {
	r.printf("pvos: deadlock: nothing can ever run again.\n")
	s := r.survey()
	r.listing(s)
	for _, cycle := range s.cycles() {
		r.printf("\nThis is a cycle:\n")
		for _, p := range cycle {
			r.printf("  %s %s\n", p.name, s.link(p))
		}
	}
	r.printf("\nTo see how it came to this, give `pvos run` the flag -table or -trace out.html.\n")
}

func (r *report) kernelPanic() {
	if !strings.Contains(r.String(), "kernel panic") {
		r.printf("pvos: kernel panic\n")
	}
	if fault := r.outcome.Fault; fault != nil {
		r.backtrace(*fault)
	}
	if len(r.outcome.Processes) > 0 {
		r.printf("\nThe processes at that moment:\n")
		r.listing(r.survey())
	}
	r.printf("\nThe fault is in the kernel, not in the program. `pvos debug` runs the kernel under gdb.\n")
}

func (r *report) wedged() {
	r.printf("pvos: timeout: the program had not ended after %v, and the kernel did not answer when told to stop.\n", r.outcome.Timeout)
	for _, hart := range r.outcome.Wedged {
		r.backtrace(hart)
	}
	if len(r.outcome.Processes) > 0 {
		r.listing(r.survey())
	}
	r.printf("\nThe kernel runs with interrupts off, so a loop in it never ends: look for a\n" +
		"spin lock that was not released, or a queue that leads back into itself.\n")
}

func (r *report) backtrace(hart qemu.Registers) {
	trace := r.Unwind(hart.PC, hart.RA, hart.Stack)
	r.printf("\n  hart %d, at pc %#x", hart.Hart, uint64(hart.PC))
	if trace.Cause != "" {
		r.printf(": %s", trace.Cause)
	}
	r.printf("\n")
	for _, frame := range trace.Frames {
		r.printf("    %s\n", frame.Func)
		r.line("", frame)
	}
}

// line prints a place in the source, with what stands there.
func (r *report) line(label string, l image.Location) {
	if l.File == "" {
		return
	}
	r.printf("      %s%s:%d", label, display.Text(l.File), l.Line)
	if text := strings.Join(strings.Fields(r.Source(l)), " "); text != "" {
		r.printf(":  %s", display.Text(text))
	}
	r.printf("\n")
}
