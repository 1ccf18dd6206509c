package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/sched"
)

// An origin is how the running goroutine came to a probe.
type origin struct {
	site      abi.Addr       // the return address in the program's own code, or else the innermost
	inside    abi.TextOffset // the function that was called from there, if not the probed one; or else the outermost
	from, to  abi.Addr       // the outermost function of a library on the way, if any
	unwatched bool           // it was not for the program
}

// lastFunction is what functionAt last returned, and mostly will again.
var lastFunction uint64

// functionAt returns the index of the function that a return address is in.
func functionAt(returnTo abi.Addr) uint64 {
	x := exchange()
	if i := lastFunction; x.Functions[i].Start.Addr() < returnTo && returnTo <= x.Functions[i+1].Start.Addr() {
		return i
	}
	low, high := uint64(0), x.NumFunctions
	for low+1 < high {
		if middle := (low + high) / 2; x.Functions[middle].Start.Addr() < returnTo {
			low = middle
		} else {
			high = middle
		}
	}
	lastFunction = low
	return low
}

func codeAt(returnTo abi.Addr) abi.Code { return exchange().Functions[functionAt(returnTo)].Code }

// own reports whether a return address is in the program's own code.
func own(returnTo abi.Addr) bool {
	return probes().OwnStart < returnTo && returnTo <= probes().OwnEnd && codeAt(returnTo) == abi.Own
}

// trace walks the stack of a goroutine that is at a probe.
func trace(h *sched.Hart) (o origin) {
	pc, sp := abi.Addr(h.Frame.X[riscv64.RA]), abi.Addr(h.Frame.X[riscv64.SP])
	if o.site = pc; own(pc) {
		return o
	}
	if probes().Version1 { // it looked one call further
		if outer := linux.Word(sp); own(outer) {
			o.site = outer
		}
		return o
	}
	const deepest = 200
	table := &exchange().Functions
	for depth := 0; depth < deepest && !own(pc); depth++ {
		i := functionAt(pc)
		f := &table[i]
		switch {
		case f.Code == abi.Unwatched:
			o.site, o.inside, o.unwatched = pc, 0, true
			return o
		case f.Code == abi.Library:
			if o.to == 0 {
				o.site = pc
			}
			o.from, o.to, o.inside = f.Start.Addr(), table[i+1].Start.Addr(), f.Start
		case f.Frame == 0: // the goroutine is a library's
			return o
		}
		if pc, sp = linux.Word(sp), sp+abi.Addr(f.Frame); own(pc) {
			o.site, o.inside = pc, f.Start
		}
	}
	return o
}
