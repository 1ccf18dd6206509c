package kernel

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// There is no queue. A waiter draws a ticket, and a ring looks for the lowest.
var (
	bellLock sched.Lock
	kept     [abi.Bells]abi.Result
	drawn    uint64
	tickets  [abi.MaxThreads]struct {
		number uint64
		bells  uint8
	}
)

func extraCall(h *sched.Hart, op abi.Handle, both uint64, pointer abi.Addr, c abi.Call) (r abi.Result) {
	first, second := both>>8, both&0xff
	if c != abi.CallBell {
		return abi.BadCall
	} else if op > abi.BellRings || first >= abi.Bells || second >= abi.Bells {
		return abi.BadState
	}
	bellLock.Acquire(sched.RankPulses)
	woken := sched.None
	switch {
	case op == abi.BellRings:
		r = kept[first]
	case op == abi.BellRing:
		for p, end := sched.Main, sched.Threads(); p < end; p++ {
			if tickets[p].bells>>first&1 != 0 && (woken == sched.None || tickets[p].number < tickets[woken].number) {
				woken = p
			}
		}
		if tickets[woken].bells = 0; woken == sched.None {
			kept[first]++
		}
	case kept[first] > 0:
		kept[first], r = kept[first]-1, abi.Result(first)
	case kept[second] > 0:
		kept[second], r = kept[second]-1, abi.Result(second)
	default:
		drawn++
		tickets[h.PID].number, tickets[h.PID].bells = drawn, 1<<first|1<<second
		riscv64.SAVESW(&h.Self().Stateword)
		h.Block(abi.OnDelay, 0, virt.Never)
		bellLock.Release(sched.RankPulses)
		return h.Dispatch()
	}
	bellLock.Release(sched.RankPulses)
	if woken != sched.None { // with no time limit, nobody else can end its wait
		h.Wake(woken, abi.Result(first))
	}
	return r
}
