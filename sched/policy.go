package sched

// next takes the thread that is to run off RL. It is the whole scheduling
// policy: first come, first served, which the timer turns into round robin.
//
// RL is locked and not empty.
func next() PID {
	return RL.Detach()
}
