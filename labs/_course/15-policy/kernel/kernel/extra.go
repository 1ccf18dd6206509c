package kernel

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// extraCall serves the calls with which check/main.go has turns counted. They are made on one hart.
func extraCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	tally := &sched.PvosTally
	if c == abi.NumCalls {
		tally.Now, tally.From, tally.To, tally.Contested, tally.Urgent, tally.LongestWait = 0, int(a), int(a)+int(b), 0, 0, 0
		clear(tally.Of[:])
		return abi.OK
	}
	own := &tally.Of[h.PID]
	readings := [...]int{tally.Now, tally.Contested, tally.Urgent, own.Turns, own.LongestWait, tally.LongestWait}
	if c != abi.NumCalls+1 || int(a) >= len(readings) {
		return abi.BadCall
	}
	return abi.Result(readings[a])
}
