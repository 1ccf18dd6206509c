// Package tested has tests that pass when they are run, and not all when they are explored.
package tested

import "sync/atomic"

// A Counter loses some of what is added at the same time.
type Counter struct{ n atomic.Int32 }

// Add adds one.
func (c *Counter) Add() { c.n.Store(c.n.Load() + 1) }

// TestLike is no test.
func TestLike() {}
