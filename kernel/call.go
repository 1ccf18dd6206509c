package kernel

//lint:file-ignore SA4006 on the host, where the processor's routines panic, Leave does not return

import (
	"time"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/explore"
	"pvos/kernel/harts"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// setDirectCalls gives the trap entry the calls that a process makes most.
func setDirectCalls(h *sched.Hart) {
	h.OnDirectCalls([...]riscv64.Code{
		abi.CallWait: riscv64.CodeOf(sem.Wait), abi.CallSignal: riscv64.CodeOf(sem.Signal),
		abi.CallLock: riscv64.CodeOf(sem.Lock), abi.CallUnlock: riscv64.CodeOf(sem.Unlock),
	}, riscv64.CodeOf((*sched.Hart).Preempt))
}

// call serves any kernel call: step 3 of the trap entry. It trusts no argument.
func call(h *sched.Hart, a abi.Handle, b uint64, pointer, _ abi.Addr, c abi.Call) (r abi.Result) {
	self := h.Self()
	if self.Lent || self.Handle == 0 { // in this order: a spare on loan may be claimed at any moment
		r = threadCall(h, a, b, pointer, c)
	} else {
		if !sched.Checked && !explore.On { // those must see every call
			self.Direct = riscv64.DirectCalls
		}
		r = processCall(h, a, b, pointer, c)
	}
	if sched.Checked {
		h.CheckReturn()
	}
	if hart.TakesTurns {
		harts.Returned(h, b, pointer, c, r)
	}
	if h.Outranked {
		return h.Preempt(r)
	}
	hart.Leave()
	return r
}

// exploredCall is call, once the explorer has chosen it.
func exploredCall(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call) abi.Result {
	explore.Call(h, a, b, pointer, site, c)
	r := call(h, a, b, pointer, site, c)
	explore.Returned(h, a, b, pointer, site, c, r)
	return r
}

// watchedCall is call under the explorer of several harts.
func watchedCall(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call) abi.Result {
	if r, served := harts.Call(h, a, b, site, c); served {
		hart.Leave()
		return r
	}
	return call(h, a, b, pointer, site, c)
}

func processCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	switch c {
	case abi.CallWait:
		return sem.Wait(h, a, virt.Never)
	case abi.CallSignal:
		return sem.Signal(h, a)
	case abi.CallWaitFor:
		if time.Duration(b) <= 0 {
			return sem.TryWait(h, a, abi.EventWait)
		}
		return sem.Wait(h, a, sched.Now().Add(time.Duration(b)))
	case abi.CallTryWait:
		return sem.TryWait(h, a, abi.EventTryWait)
	case abi.CallDeleteSem:
		return sem.Delete(h, a)
	case abi.CallInspect, abi.CallInspectMutex, abi.CallReadyList:
		return inspect(h, a, pointer, c)
	case abi.CallCreateSem, abi.CallCreateMutex, abi.CallClaim:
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
		return h.Yield()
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
	return priorityCall(h, a, b, pointer, c)
}

// priorityCall serves priorities, mutexes and pulses.
func priorityCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	switch c {
	case abi.CallLock:
		return sem.Lock(h, a, virt.Never)
	case abi.CallUnlock:
		return sem.Unlock(h, a)
	case abi.CallStartAt:
		return h.StartAt(a, int64(b))
	case abi.CallSetPriority:
		return h.SetPriority(int64(a))
	case abi.CallPriority:
		return sched.PriorityOf(a)
	case abi.CallSignalEvery:
		return sem.SignalEvery(h, a, time.Duration(b))
	case abi.CallTryLock, abi.CallLockFor:
		if c == abi.CallTryLock || time.Duration(b) <= 0 {
			return sem.Lock(h, a, sem.NoWait)
		}
		return sem.Lock(h, a, sched.Now().Add(time.Duration(b)))
	case abi.CallDeleteMutex:
		return sem.DeleteMutex(h, a)
	case abi.CallOwns:
		if sem.Owns(a) {
			return 1
		}
		return 0
	}
	if c >= abi.NumCalls {
		return extraCall(h, a, b, pointer, c)
	}
	return threadCall(h, a, b, pointer, c)
}

// threadCall serves a thread that is no process, or that has a wait to finish.
func threadCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	self := h.Self()
	switch {
	case c == abi.CallContinue && self.Lent:
		quietNaps.Store(0)
		sem.Expire(h)
		return h.Continue()
	case c == abi.CallGauge:
		return gauge(abi.Gauge(a), &sched.Harts[b%abi.MaxHarts])
	case c == abi.CallBegin, c == abi.CallSettle, c == abi.CallMeet, c == abi.CallCase:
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
	if !vm.LoadName(from, length, &name) {
		return abi.BadAddress
	}
	switch c {
	case abi.CallCreateSem:
		return sem.Create(h, &name, int64(count))
	case abi.CallCreateMutex:
		return sem.CreateMutex(h, &name)
	case abi.CallClaim:
		return h.Claim(&name)
	}
	return h.Adopt(h.Self(), &name)
}
