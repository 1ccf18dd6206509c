package kernel

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// extraCall serves a process's calls with the numbers from abi.NumCalls on.
func extraCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	// TODO
	return abi.BadCall
}
