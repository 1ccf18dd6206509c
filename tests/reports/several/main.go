// Several deadlocks only on several harts, so its token is of that explorer.
package main

import "pvos/sys"

func main() {
	s := sys.CreateSem("s", 0)
	p := sys.Spawn("P", func() { s.Wait() })
	if sys.Harts() == 1 {
		s.Signal()
	}
	p.Join()
}
