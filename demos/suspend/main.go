// A parent suspends and resumes its busy child, and a sibling is refused.
//
// The child makes no kernel call and knows nothing of it: it only counts.
package main

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"pvos/sys"
)

func main() {
	var count atomic.Int64
	var stop atomic.Bool
	child := sys.Spawn("child", func() {
		for !stop.Load() {
			count.Add(1)
		}
	})
	seeItPass := func(n int64) {
		for count.Load() <= n {
			sys.Yield()
		}
	}
	seeItPass(0)
	fmt.Println("the child is counting")

	sys.Spawn("sibling", func() {
		err := sys.Suspend(child)
		fmt.Println("its sibling tries to suspend it:", err)
		sys.Assert(errors.Is(err, sys.ErrNotParent), "the sibling was not refused")
	}).Join()

	err := sys.Suspend(child)
	sys.Assert(err == nil, "the parent was refused: %v", err)
	frozen := count.Load()
	sys.Delay(20 * time.Millisecond)
	gained := count.Load() - frozen
	fmt.Printf("its parent suspends it: %v, and in 20 ms it counts %d more\n", child.State(), gained)
	sys.Assert(gained == 0, "the child ran while it was suspended")

	err = sys.Resume(child)
	sys.Assert(err == nil, "the parent was refused: %v", err)
	seeItPass(frozen)
	fmt.Println("its parent resumes it, and it counts again")
	stop.Store(true)
	child.Join()
}
