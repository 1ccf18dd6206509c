package kernel

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// bells has one lock and one queue for all, since a TCB can be on only one.
var bells struct {
	lock   sched.Lock
	rings  [abi.Bells]int
	queue  sched.Queue
	awaits [abi.MaxThreads][2]uint64
}

func extraCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	if c > abi.CallRings {
		return abi.BadCall
	} else if a >= abi.Bells || b >= abi.Bells {
		return abi.BadCount
	}
	bells.lock.Acquire(sched.RankSCB)
	result := abi.OK
	switch c {
	case abi.CallRing:
		ring(h, uint64(a))
	case abi.CallRings:
		result = abi.Result(bells.rings[a])
	default:
		return await(h, [2]uint64{uint64(a), b})
	}
	bells.lock.Release(sched.RankSCB)
	return result
}

func ring(h *sched.Hart, bell uint64) {
	for p := bells.queue.Head; p != sched.None; p = bells.queue.Next(p) {
		if either := &bells.awaits[p]; either[0] == bell || either[1] == bell {
			bells.queue.Remove(p)
			h.Wake(p, abi.Result(bell))
			return
		}
	}
	bells.rings[bell]++
}

// await frees the lock.
func await(h *sched.Hart, either [2]uint64) abi.Result {
	for _, bell := range either {
		if bells.rings[bell] > 0 {
			bells.rings[bell]--
			bells.lock.Release(sched.RankSCB)
			return abi.Result(bell)
		}
	}
	bells.awaits[h.PID] = either
	bells.queue.Attach(h.PID)
	riscv64.SAVESW(&h.Self().Stateword)
	h.Block(abi.OnDelay, 0, virt.Never)
	bells.lock.Release(sched.RankSCB)
	return h.Dispatch()
}
