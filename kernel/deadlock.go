package kernel

import (
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// quietNaps counts sysmon's rounds in a row that ended with nothing to wait for.
var (
	quietNaps atomic.Uint64
	lastNap   uint64 // guarded by RL's lock
)

// stuck reports whether nothing can ever run again. Every hart is idle and
// RL is locked, so only a timer or the console can change that.
func stuck() bool {
	hart.Unwatched()
	is := nothingIsDue()
	hart.Watched()
	return is
}

func nothingIsDue() bool {
	if at, _ := sem.NextPulse(true); at != virt.Never || console.Ending() {
		return false
	}
	for p := sched.Main; p < sched.Threads(); p++ {
		timed := p != linux.Sysmon && p.TCB().Alarm() != virt.Never
		if timed && (!linux.Polling(p) || hasTimers()) || linux.Reading(p) {
			return false
		}
	}
	// Sysmon's alarm does not count: it stops its rounds when the runtime has
	// nothing to run. But it takes a suspended process for a busy one and goes
	// on for ever, so a quarter of a second of idle rounds is the end too.
	if !linux.Napping(linux.Sysmon) {
		return true
	}
	if linux.Naps == lastNap+1 {
		quietNaps.Add(1)
	} else if linux.Naps != lastNap {
		quietNaps.Store(0)
	}
	lastNap = linux.Naps
	const enough = 25 // a quarter of a second, with the usual linux.Nap
	return quietNaps.Load() > enough
}

// hasTimers reports whether any of Go's timers can still fire. The runtime goes
// on sleeping until the time of one that was stopped.
func hasTimers() bool {
	image := riscv64.Image()
	var procs struct{ first, n abi.Addr }
	if !vm.Load(image.Procs, &procs) {
		return true
	}
	for i := range procs.n {
		var p abi.Addr
		var all, stopped int32
		if !vm.Load(procs.first+8*i, &p) || !vm.Load(p+image.Timers, &all) || !vm.Load(p+image.StoppedTimers, &stopped) || all > stopped {
			return true
		}
	}
	return false
}

func deadlock(h *sched.Hart) { condemn(h, abi.StatusDeadlock) }
