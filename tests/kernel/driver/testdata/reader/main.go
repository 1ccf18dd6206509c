// Reader echoes a word while another process fills the trace.
package main

import (
	"fmt"

	"pvos/sys"
)

func main() {
	s := sys.CreateSem("s", 1)
	sys.Spawn("busy", func() {
		for {
			s.Wait()
			s.Signal()
			sys.Yield()
		}
	})
	var word string
	fmt.Scan(&word)
	fmt.Print(word)
}
