package sys

import (
	"fmt"

	"pvos/internal/abi"
)

func onBells(site abi.Addr, c abi.Call, a, b int) int {
	r := callWith(site, c, uint64(a), uint64(b), nil)
	if r < 0 {
		panic(fmt.Errorf("sys: a bell is from 0 to %d", abi.Bells-1))
	}
	return int(r)
}

// Ring rings a bell.
//
//go:noinline
func Ring(bell int) { onBells(caller(), abi.CallRing, bell, 0) }

// Await takes a ring of either bell, waiting for one if it must, and returns that bell.
//
//go:noinline
func Await(first, second int) int { return onBells(caller(), abi.CallAwait, first, second) }

// Rings returns how many rings of a bell nobody has taken yet.
//
//go:noinline
func Rings(bell int) int { return onBells(caller(), abi.CallRings, bell, 0) }
