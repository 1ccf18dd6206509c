package script

import (
	"math"
	"syscall"

	"pvos/internal/abi"
	"pvos/labs/judge"
)

// AddedCalls makes each call from abi.NumCalls to 255 with no stub, and with arguments
// of all ones. The kernel must refuse each. It returns how many numbers it knew.
func AddedCalls() (known int) {
	for c := uintptr(abi.NumCalls); c < 256; c++ {
		_, _, errno := syscall.RawSyscall(abi.Gate, c, math.MaxUint, math.MaxUint)
		judge.Require(errno != 0, "the kernel accepted call %d, with arguments of all ones", c)
		if -abi.Result(errno) != abi.BadCall {
			known++
		}
	}
	return known
}
