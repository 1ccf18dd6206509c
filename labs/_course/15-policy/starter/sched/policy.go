package sched

// next takes the thread that is to run off RL, which is locked and not empty.
func next() PID {
	// TODO: this is first come, first served.
	return RL.Detach()
}
