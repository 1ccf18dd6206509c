package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("aba", panics, aba) }

// A lock-free free list compares only its top node, which may have been taken
// and put back meanwhile. The twin counts changes in the same word.
func aba(bug bool) {
	const nodes, nodeMask, oneChange = 3, 0xff, 0x100
	var top atomic.Int32
	var next [nodes + 1]atomic.Int32
	var taken [nodes + 1]atomic.Bool
	for n := range int32(nodes) {
		next[n].Store(n + 1)
	}
	replace := func(old, node int32) bool {
		if !bug {
			node |= old&^nodeMask + oneChange
		}
		return top.CompareAndSwap(old, node)
	}
	take := func() int32 {
		for {
			old := top.Load()
			if n := old & nodeMask; replace(old, next[n].Load()) {
				sys.Assert(!taken[n].Swap(true), "node %d was handed out twice", n)
				return n
			}
		}
	}
	put := func(n int32) {
		taken[n].Store(false)
		for {
			old := top.Load()
			if next[n].Store(old & nodeMask); replace(old, n) {
				return
			}
		}
	}
	slow := sys.Spawn("slow", func() { take() })
	first := take()
	take()
	put(first)
	slow.Join()
	take()
}
