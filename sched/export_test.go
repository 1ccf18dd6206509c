//go:build !riscv64

package sched

// Reset leaves no thread, and returns the only hart.
func Reset() *Hart {
	clear(Table[:])
	family.used.Store(0)
	family.free, family.spares, family.threads, family.processes, family.spare = Queue{}, Queue{}, 0, 0, 0
	clear(aside.queues[:])
	RL.Head, RL.priority, RL.least, aside.levels = None, 0, 0, 0
	Harts[0], Up, Clock.Virtual, Clock.Now = Hart{}, 1, true, 0
	return &Harts[0]
}
