package sys

import (
	"errors"

	"pvos/internal/abi"
)

func bellCall(op abi.BellOp, first, second int) int {
	if uint(first) >= abi.Bells || uint(second) >= abi.Bells {
		panic(errors.New("there is no such bell"))
	}
	return int(callWith(caller(), abi.CallBell, uint64(op), uint64(first<<8|second), nil))
}

func Ring(bell int)               { bellCall(abi.BellRing, bell, bell) }
func Await(first, second int) int { return bellCall(abi.BellAwait, first, second) }
func Rings(bell int) int          { return bellCall(abi.BellRings, bell, bell) }
