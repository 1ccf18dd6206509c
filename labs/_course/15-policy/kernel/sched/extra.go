package sched

import "pvos/internal/abi"

// Only the kernel sees every turn: the timer ends some before the process has done
// anything. So it counts them for the checks, which read this through kernel/extra.go.
var PvosTally struct {
	Now, From, To int // the turns so far, and which of them count

	Contested, Urgent int // those while both kinds were ready, and the urgent's share of them
	LongestWait       int // of any thread

	Of [abi.MaxThreads]struct {
		Turns int
		// Of the turns in a row that went to others while it was one of three ordinary threads.
		wait, LongestWait int
	}
}

func (h *Hart) checkTurn(chosen *TCB) {
	tally := &PvosTally
	if tally.Now++; tally.Now <= tally.From || tally.Now > tally.To {
		return
	}
	kindOf := func(t *TCB) int {
		if t.Handle != 0 && t.Name.Len > 0 && t.Name.Bytes[0] == '!' {
			return 1
		}
		return 0
	}
	var ready [2]int // the ordinary, and the urgent
	ready[kindOf(chosen)]++
	for p := RL.Head; p != None; p = RL.Next(p) {
		ready[kindOf(p.TCB())]++
	}
	if ready[0] > 0 && ready[1] > 0 {
		tally.Contested++
		tally.Urgent += kindOf(chosen)
	}
	tally.Of[chosen.PID].Turns++
	tally.Of[chosen.PID].wait = 0
	for p := RL.Head; p != None; p = RL.Next(p) {
		own := &tally.Of[p]
		if own.wait++; ready[0] != 3 || ready[1] == 0 {
			own.wait = 0
		}
		own.LongestWait = max(own.LongestWait, own.wait)
		tally.LongestWait = max(tally.LongestWait, own.wait)
	}
}
