package main

import (
	"sync"
	"sync/atomic"

	"pvos/sys"
)

func init() { register("once-flag", panics, onceFlag) }

// A home-made Once lets the losers go on before the winner has finished.
func onceFlag(bug bool) {
	var once sync.Once
	var claimed, loaded atomic.Bool
	load := func() { loaded.Store(true) }
	together("P", 2, func(int) {
		if !bug {
			once.Do(load)
		} else if claimed.CompareAndSwap(false, true) {
			load()
		}
		sys.Assert(loaded.Load(), "it is not loaded yet")
	})
}
