package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("double-checked", races, doubleChecked) }

// A plain check in front of a Once reads the pointer while it is being set.
func doubleChecked(bug bool) {
	var once sync.Once
	var instance *int
	together("P", 2, func(int) {
		if !bug || instance == nil {
			once.Do(func() { instance = new(42) })
		}
		sys.Assert(*instance == 42, "the instance is not ready")
	})
}
