package explore

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

// Offsets in the structures of Go's runtime, which its compiler and assembly rely on too.
const (
	gM          = 48 // a goroutine's thread, whose first word is the thread's own goroutine
	iteratorMap = 24
	caseSize    = 16 // of a select; its first word is the channel
)

func probes() *abi.ProbeTable { return riscv64.At[abi.ProbeTable](abi.ProbesAt) }

func probeAt(pc abi.Addr) *abi.Probe {
	table := probes()
	for low, high := uint64(0), table.Len; low < high; {
		if middle := (low + high) / 2; table.Probes[middle].At == pc {
			return &table.Probes[middle]
		} else if table.Probes[middle].At < pc {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return nil
}

func word(at abi.Addr) (w abi.Addr) {
	vm.Load(at, &w)
	return w
}

// Probe serves a breakpoint, and reports whether it was one of the explorer's.
func Probe(h *sched.Hart) bool {
	f := &h.Frame
	p := probeAt(f.PC)
	if p == nil {
		return false
	}
	if p.AtCall {
		const callSize = 4
		f.X[riscv64.RA] = uint64(p.At + callSize)
	}
	site, g := abi.Addr(f.X[riscv64.RA]), abi.Addr(f.X[riscv64.G])
	switch {
	case !run.planned, p.OwnOnly && !own(site):
	case p.Op == abi.OpCollect:
		record(abi.Entry{Op: p.Op})
	case p.Shape == abi.ShapeNone:
		note(p.Note)
	case p.Shape == abi.ShapeRandom:
		if a := find(h); a != nil {
			f.X[riscv64.A0], f.PC, a.looks = a.luck(), site, 0
			return true
		}
	case p.Shape == abi.ShapeLuck:
		note(p.Note)
		f.X[riscv64.A0], f.PC = plan().Luck, site
		return true
	case p.Shape == abi.ShapeRemark:
		remark(h)
	case p.Op == abi.OpGoexit:
		if find(h) != nil {
			last := abi.Entry{Op: p.Op, Addr: abi.Addr(h.Self().Handle)}
			a := hold(h, last, 0)
			a.do(last)
			retire(a)
		}
	case p.Op == abi.OpSync && (site < probes().RuntimeEnd || word(word(g+gM)) == g): // the runtime's own business
	case !step(h, p, ownSite(h)):
		return true
	}
	if f.PC = p.Resume; p.Resume == 0 {
		f.PC = site
	}
	return true
}

// remark logs the words of a lab's check.
func remark(h *sched.Hart) {
	x := &h.Frame.X
	e := abi.Entry{Op: abi.OpRemark}
	if isStep := uint8(x[riscv64.A2]) != 0; isStep {
		hold(h, e, 0).do(e)
	} else {
		e.Actor = current(h).id
		record(e)
	}
	recordName(abi.Addr(x[riscv64.A0]), x[riscv64.A1])
}

func own(returnTo abi.Addr) bool {
	return probes().OwnStart < returnTo && returnTo <= probes().OwnEnd
}

// ownSite returns where the probed function was called from; or where its
// caller was, if only that is the program's own code.
func ownSite(h *sched.Hart) abi.Addr {
	site := abi.Addr(h.Frame.X[riscv64.RA])
	if !own(site) {
		if outer := word(abi.Addr(h.Frame.X[riscv64.SP])); own(outer) {
			return outer
		}
	}
	return site
}

func (a *actor) luck() uint64 {
	a.draws++
	return abi.Mix(plan().Luck + (uint64(a.id)<<32+a.draws)*abi.MixStep)
}

// step holds the running goroutine at a probe, and then logs what it does there.
// It reports false if the goroutine must come to the probe again.
func step(h *sched.Hart, p *abi.Probe, site abi.Addr) bool {
	x := &h.Frame.X
	arg := func(i int) abi.Addr { return abi.Addr(x[riscv64.A0+i]) }
	e := abi.Entry{Op: p.Op, PC: site, Addr: abi.Addr(x[p.Arg]), Size: uint32(p.Size)}
	source := abi.Entry{Op: abi.OpRead, PC: site}
	due := sched.Now()
	switch p.Shape {
	case abi.ShapePlain:
		if p.Arg == 0 {
			e.Addr = word(abi.Addr(x[riscv64.SP]) + 8)
		}
	case abi.ShapeRange:
		e.Size = uint32(x[p.Arg+1])
	case abi.ShapeMap:
		e.Flags = abi.OfMap
	case abi.ShapeIterator:
		e.Flags, e.Addr = abi.OfMap, word(e.Addr+iteratorMap)
	case abi.ShapeCopy:
		e.Addr, source.Addr, e.Size = arg(0), arg(2), uint32(min(arg(1), arg(3))*arg(4))
		source.Size = e.Size
	case abi.ShapeTypedCopy:
		e.Addr, source.Addr, e.Size = arg(1), arg(3), uint32(min(arg(2), arg(4))*word(arg(0)))
		source.Size = e.Size
	case abi.ShapeGrow:
		e.Size = uint32((arg(1) - arg(3)) * word(arg(4)))
	case abi.ShapeSelect:
		e.Addr = word(arg(0))
	case abi.ShapeSleep:
		if e.Addr = 0; e.Op == abi.OpTimeout {
			due = due.Add(time.Duration(max(int64(arg(0)), 0)))
		}
	}
	if p.Note != 0 && (p.Shape != abi.ShapeMap || word(e.Addr) > 1) { // a map's first word is its length
		note(p.Note)
	}

	// Nobody else can reach a goroutine's stack, or the runtime's constants.
	if e.Op == abi.OpRead || e.Op == abi.OpWrite {
		stack := stackOf(h)
		private := func(e *abi.Entry) bool {
			return e.Size == 0 || e.Addr < riscv64.Image().DataStart || stack.low <= e.Addr && e.Addr < stack.high
		}
		if private(&source) {
			source.Size = 0
		}
		if private(&e) && source.Size == 0 {
			return true
		} else if private(&e) {
			e, source.Size = source, 0
		}
	}

	a := hold(h, e, due)
	advance(a.due)
	if source.Size != 0 {
		a.do(source)
	}
	a.do(e)
	if p.Shape == abi.ShapeSelect {
		for i := abi.Addr(1); i < arg(3)+arg(4); i++ {
			e.Addr = word(arg(0) + i*caseSize)
			a.do(e)
		}
		luck := uint32(a.luck())
		vm.Store(word(abi.Addr(x[riscv64.G])+gM)+probes().CheapRand, &luck)
	}
	return e.Op != abi.OpSpinLock || value(&e) == 0
}
