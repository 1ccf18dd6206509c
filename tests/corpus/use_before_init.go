package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("use-before-init", panics, useBeforeInit) }

// An order violation: main starts the worker and only then makes its settings.
func useBeforeInit(bug bool) {
	type settings struct{ retries int }
	var current atomic.Pointer[settings]
	if !bug {
		current.Store(&settings{retries: 3})
	}
	worker := sys.Spawn("worker", func() {
		sys.Assert(current.Load().retries == 3, "the settings are wrong")
	})
	if bug {
		current.Store(&settings{retries: 3})
	}
	worker.Join()
}
