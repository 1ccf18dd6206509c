package kernel

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/explore"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// call serves a kernel call: step 3 of the trap entry. It trusts no argument.
//
//go:nosplit
func call(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call) (r abi.Result) {
	self := h.Self()
	self.Site = site
	switch {
	case self.Handle == 0 || self.Lent:
		r = threadCall(h, a, b, pointer, c)
	case c == abi.CallWait:
		r = sem.Wait(h, a, virt.Never)
	case c == abi.CallSignal:
		r = sem.Signal(h, a)
	default:
		r = processCall(h, a, b, pointer, c)
	}
	if sched.Checked {
		h.MustHoldNone("return from a kernel call")
	}
	return r
}

// exploredCall is call, once the explorer has chosen it.
func exploredCall(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call) abi.Result {
	explore.Call(h, a, b, pointer, site, c)
	r := call(h, a, b, pointer, site, c)
	explore.Returned(h, a, b, pointer, c, r)
	return r
}

func processCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	switch c {
	case abi.CallWaitFor:
		if time.Duration(b) <= 0 {
			return sem.TryWait(h, a, abi.EventWait)
		}
		return sem.Wait(h, a, sched.Now().Add(time.Duration(b)))
	case abi.CallTryWait:
		return sem.TryWait(h, a, abi.EventTryWait)
	case abi.CallDeleteSem:
		return sem.Delete(h, a)
	case abi.CallInspect, abi.CallReadyList:
		return inspect(h, a, pointer, c)
	case abi.CallCreateSem, abi.CallClaim:
		return create(h, a, b, pointer, c)
	case abi.CallSleep:
		return h.Sleep()
	case abi.CallWakeup:
		return h.Wakeup(a)
	case abi.CallSuspend:
		return h.Suspend(a)
	case abi.CallResume:
		return h.Resume(a)
	case abi.CallYield:
		return h.Yield(abi.EventYield)
	case abi.CallDelay:
		if time.Duration(a) <= 0 {
			return abi.OK
		}
		return h.Delay(sched.Now().Add(time.Duration(a)))
	case abi.CallJoin:
		return h.Join(a)
	case abi.CallState:
		return sched.StateOf(h, a)
	case abi.CallStart:
		return h.Start(a)
	case abi.CallExit:
		return h.Retire()
	case abi.CallSelf:
		return abi.Result(h.Self().Handle)
	case abi.CallHart:
		return abi.Result(h.ID)
	case abi.CallHarts:
		return abi.Result(sched.Up)
	case abi.CallAudit:
		sem.Audit()
		sched.Audit()
		return abi.OK
	}
	return threadCall(h, a, b, pointer, c)
}

// threadCall serves a thread that is no process, or that has a wait to finish.
func threadCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	self := h.Self()
	switch {
	case c == abi.CallContinue && self.Lent:
		quietNaps = 0
		sem.Expire(h)
		return h.Continue()
	case c == abi.CallGauge:
		return gauge(abi.Gauge(a), &sched.Harts[b%abi.MaxHarts])
	case c == abi.CallBegin, c == abi.CallSettle:
		return abi.OK
	case self.Lent || self.Handle != 0 || c >= abi.NumCalls || c == abi.CallContinue:
		return abi.BadCall
	case c == abi.CallAdopt:
		self.Goroutine = abi.Addr(h.Frame.X[riscv64.G])
		return create(h, a, b, pointer, c)
	case c == abi.CallEnlist:
		self.Goroutine = abi.Addr(h.Frame.X[riscv64.G])
		return h.Retire()
	}
	return abi.NotProcess
}

// create serves the calls that take a name.
func create(h *sched.Hart, count abi.Handle, length uint64, from abi.Addr, c abi.Call) abi.Result {
	var name abi.Name
	name.Len = uint8(min(length, uint64(len(name.Bytes))))
	if !vm.Copy(from, name.Bytes[:name.Len], false) {
		return abi.BadAddress
	}
	switch c {
	case abi.CallCreateSem:
		return sem.Create(h, &name, int64(count))
	case abi.CallClaim:
		return h.Claim(&name)
	}
	return h.Adopt(h.Self(), &name)
}

// inspect serves the calls that list a queue.
func inspect(h *sched.Hart, s abi.Handle, to abi.Addr, c abi.Call) abi.Result {
	var queue abi.Queue
	var n, result int
	if c == abi.CallReadyList {
		n = sched.ReadyList(&queue)
		result = n
	} else if count, ok := sem.Inspect(h, s, &queue); ok {
		n, result = min(max(-int(count), 0), len(queue)), int(count)+abi.MaxProcesses
	} else {
		return abi.Deleted
	}
	if !vm.Copy(to, riscv64.Bytes(&queue)[:8*n], true) {
		return abi.BadAddress
	}
	return abi.Result(result)
}

func gauge(g abi.Gauge, h *sched.Hart) abi.Result {
	threads, locked := sched.Census()
	pages, memory := vm.Usage()
	readings := [...]int{
		abi.GaugeLocked: locked, abi.GaugeThreads: threads, abi.GaugePages: pages,
		abi.GaugeMemory: int(memory), abi.GaugeSwitches: int(h.Switches), abi.GaugeExplored: explore.Actors,
	}
	if g >= abi.Gauge(len(readings)) {
		return abi.BadCall
	}
	return abi.Result(readings[g])
}
