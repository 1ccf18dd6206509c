package explore

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/sched"
)

// operands reads what a probed function is about to do. A copy has a source too.
func operands(h *sched.Hart, p *abi.Probe) (e, source abi.Entry) {
	x := &h.Frame.X
	arg := func(i int) abi.Addr { return abi.Addr(x[riscv64.A0+i]) }
	e = abi.Entry{Op: p.Op, Sync: p.Sync, Addr: abi.Addr(x[p.Arg]), Size: uint32(p.Size)}
	source.Op = abi.OpRead
	switch p.Shape {
	case abi.ShapePlain:
		if p.Arg == 0 {
			e.Addr = linux.Word(abi.Addr(x[riscv64.SP]) + 8)
		}
		if p.Sync == abi.SyncAdd && int64(arg(1)) <= 0 {
			e.Sync = abi.SyncDone
		}
	case abi.ShapeRange, abi.ShapeClear:
		e.Size = uint32(x[p.Arg+1])
	case abi.ShapeHook:
		e.Addr, e.Size, e.Op = arg(0), uint32(arg(1)), abi.Op(arg(2))
	case abi.ShapeMap:
		e.Flags = abi.OfMap
	case abi.ShapeIterator:
		e.Flags, e.Addr = abi.OfMap, linux.Word(e.Addr+iteratorMap)
	case abi.ShapeCopy:
		e.Addr, source.Addr, e.Size = arg(0), arg(2), uint32(min(arg(1), arg(3))*arg(4))
		source.Size = e.Size
	case abi.ShapeTypedCopy:
		e.Addr, source.Addr, e.Size = arg(1), arg(3), uint32(min(arg(2), arg(4))*linux.Word(arg(0)))
		source.Size = e.Size
	case abi.ShapeMove:
		e.Addr, source.Addr, e.Size = arg(1), arg(2), uint32(linux.Word(arg(0)))
		source.Size = e.Size
	case abi.ShapeGrow:
		e.Size = uint32((arg(1) - arg(3)) * linux.Word(arg(4)))
	case abi.ShapeSelect:
		e = selectCase(h, e, 0)
	case abi.ShapeSleep:
		e.Addr = 0
	}
	return e, source
}

// selectCase returns e for the i-th channel of a select. Its sends come first.
func selectCase(h *sched.Hart, e abi.Entry, i uint64) abi.Entry {
	x := &h.Frame.X
	e.Addr, e.Sync, e.Flags = linux.Word(abi.Addr(x[riscv64.A0]+i*caseSize)), abi.SyncReceive, e.Flags|abi.OfSelect
	if i < x[riscv64.A3] {
		e.Sync = abi.SyncSend
	}
	return e
}

// dropPrivate empties an access that nobody else can reach: to the goroutine's
// stack, or to the runtime's constants.
func dropPrivate(e *abi.Entry, stack stackBounds) {
	if e.Addr < riscv64.Image().DataStart || stack.low <= e.Addr && e.Addr < stack.high {
		e.Size = 0
	}
}

// operate holds the running goroutine at a probe, and then logs what it does there.
// It reports false if the goroutine must come to the probe again.
func operate(h *sched.Hart, p *abi.Probe) bool {
	x := &h.Frame.X
	e, source := operands(h, p)
	if p.Note != 0 && (p.Shape != abi.ShapeMap || linux.Word(e.Addr) > 1) { // a map's first word is its length
		note(p.Note)
	}
	site := abi.Addr(x[riscv64.RA])
	if p.Shape == abi.ShapeHook {
		site = linux.Word(abi.Addr(x[riscv64.SP]))
	}
	if e.Op.IsPlain() {
		stack := stackOf(h)
		dropPrivate(&e, stack)
		if dropPrivate(&source, stack); e.Size == 0 {
			e, source.Size = source, 0
		}
		if e.Size == 0 {
			return true
		}
		if !own(site) && !probes().Version1 {
			if !watched(h) {
				return true
			} else if inWindow(h) {
				drainWindow()
			} else {
				openWindow(h, trace(h))
			}
			ride(source)
			ride(e)
			return true
		}
	}

	o := origin{site: site}
	if !own(site) {
		o = trace(h)
	}
	if o.unwatched && p.Callers == abi.WatchedCaller {
		return true
	} else if o.unwatched && (e.Sync == abi.SyncAdd || e.Sync == abi.SyncWait) { // what orders the two may be out of sight
		e.Sync = abi.SyncAny
	}
	e.PC, source.PC, e.Inside = o.site, o.site, o.inside
	if o.to != 0 {
		e.Flags |= abi.InLibrary
	}
	// A library's critical section that is one step cannot be in anybody's way.
	if unlocks := e.Sync == abi.SyncUnlock || e.Sync == abi.SyncRUnlock; unlocks && step.locked == e.Addr && find(h) == owner() && !owner().held {
		shutWindow()
		owner().do(e)
		return true
	}

	due := sched.Now()
	if e.Op == abi.OpTimeout {
		due = due.Add(time.Duration(max(int64(x[riscv64.A0]), 0)))
	}
	a := hold(h, e, due)
	elapse(h, a.due)
	if source.Size != 0 {
		a.do(source)
	}
	a.do(e)
	switch {
	case p.Shape == abi.ShapeSelect:
		for i := uint64(1); i < x[riscv64.A3]+x[riscv64.A4]; i++ {
			a.do(selectCase(h, e, i))
		}
		luck := uint32(a.luck())
		vm.Store(linux.Word(a.g+linux.GThread)+probes().CheapRand, &luck)
	case e.Op == abi.OpTimer: // which may start a goroutine
		watchLibraries()
	case e.Flags&abi.InLibrary == 0:
	case e.Sync == abi.SyncLock || e.Sync == abi.SyncRLock:
		step.locked = e.Addr
	case p.Callers == abi.WatchedCaller:
		countLibraryStep()
	}
	return e.Op != abi.OpSpinLock || value(&e) == 0
}
