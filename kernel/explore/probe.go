package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/sched"
)

// Offsets in the structures of Go's runtime, which its compiler and assembly rely on too.
const (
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

// Probe serves a breakpoint, and reports whether it was one of the explorer's.
func Probe(h *sched.Hart) bool {
	f := &h.Frame
	p := probeAt(f.PC)
	if p == nil {
		return false
	}
	if p.Shape == abi.ShapeClear || p.Shape == abi.ShapeBorn {
		const callSize = 4
		f.X[riscv64.RA] = uint64(p.At + callSize)
	}
	site := abi.Addr(f.X[riscv64.RA])
	switch {
	case (p.Shape == abi.ShapeGet || p.Shape == abi.ShapePut) && run.planned && !own(site):
		bypassPool(h, p)
		return true
	case !run.planned && p.Op == abi.OpTimeout:
		f.PC = site
		return true
	case !run.planned, !counts(h, p, site):
	case p.Op == abi.OpCollect:
		shutWindow()
		record(abi.Entry{Op: p.Op})
	case p.Op == abi.OpLeave, p.Op == abi.OpRested:
		if a := find(h); a != nil {
			record(abi.Entry{Op: p.Op, Actor: a.id})
		}
	case p.Op == abi.OpGo:
		goStatement(h)
	case p.Op == abi.OpGoexit:
		goexit(h)
	case p.Shape == abi.ShapeBorn:
		born(h)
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
	case p.Op == abi.OpTimeout: // in a bubble of package synctest, the runtime has a clock of its own
		if linux.Word(abi.Addr(f.X[riscv64.G])+probes().Bubble) == 0 {
			operate(h, p)
			f.PC = site
			return true
		}
	case !operate(h, p):
		return true
	}
	if f.PC = p.Resume; p.Resume == 0 {
		f.PC = site
	}
	return true
}

// counts reports whether a call of a probed function may be the program's business.
func counts(h *sched.Hart, p *abi.Probe, site abi.Addr) bool {
	switch {
	case own(site):
		return true
	case p.Callers == abi.OwnCaller:
		return false
	case p.Callers == abi.WatchedCaller:
		if !watched(h) {
			return false
		}
		code := codeAt(site)
		return code == abi.Library || code == abi.Plumbing && p.Op == abi.OpOnce
	case p.Op == abi.OpSync:
		return !linux.OnSystemStack(h) && (site >= probes().RuntimeEnd || !probes().Version1 && codeAt(site) == abi.Library)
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
	current(h).lag = uint8(x[riscv64.A3])
	recordName(abi.Addr(x[riscv64.A0]), x[riscv64.A1])
}

func (a *actor) luck() uint64 {
	a.draws++
	return abi.Mix(plan().Luck + (uint64(a.id)<<32+a.draws)*abi.MixStep)
}
