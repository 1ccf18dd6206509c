package sched

// checkTurn sees each thread that next has taken off RL, which is still locked. It
// is where a lab counts the turns that its policy gives.
func (h *Hart) checkTurn(t *TCB) {}
