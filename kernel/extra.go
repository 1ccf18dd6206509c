package kernel

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// extraCall serves a process's calls with the numbers from abi.NumCalls on. It is
// where a lab adds its own.
func extraCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	return abi.BadCall
}
