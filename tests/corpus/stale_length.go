package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("stale-length", panics, staleLength) }

// A copier asks a locked buffer for its length and then for that many bytes.
// Another process shortens the buffer in between.
func staleLength(bug bool) {
	var mu sync.Mutex
	text := "semaphore"
	eraser := sys.Spawn("eraser", func() {
		mu.Lock()
		text = text[:3]
		mu.Unlock()
	})
	mu.Lock()
	length := len(text)
	if bug {
		mu.Unlock()
		mu.Lock()
	}
	copied := text[:length]
	mu.Unlock()
	sys.Assert(copied == "sem" || copied == "semaphore", "copied %q", copied)
	eraser.Join()
}
