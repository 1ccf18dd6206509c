package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/sched"
)

// Census returns how many semaphores exist, and a bound on their places in Table.
func Census() (n, end int) {
	unused.lock.Acquire(sched.RankSCBTable)
	n, end = unused.taken, int(unused.fresh)+1
	unused.lock.Release(sched.RankSCBTable)
	return n, end
}

// Inspect fills in the queue and returns the count, as they were at one moment.
func Inspect(h *sched.Hart, handle abi.Handle, queue *abi.Queue) (count int32, ok bool) {
	s := scb(handle)
	s.acquire()
	if ok = s.Handle == handle; ok {
		count = s.Count
		if s.Queue.List(queue) != int(max(-count, 0)) {
			riscv64.Panic(countDisagrees)
		}
		h.Trace(abi.EventInspect, handle, count, abi.OK)
	}
	s.release()
	return count, ok
}
