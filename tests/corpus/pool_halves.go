package main

import "pvos/sys"

func init() { register("pool-halves", deadlocks, poolHalves) }

// Each process needs two units of a pool and takes them one by one, until all
// hold one and none is left.
func poolHalves(bug bool) {
	const size = 3
	pool, turn := sys.CreateSem("pool", size), sys.CreateSem("turn", 1)
	together("P", size, func(int) {
		withIf(!bug, turn, func() {
			pool.Wait()
			pool.Wait()
		})
		pool.Signal()
		pool.Signal()
	})
}
