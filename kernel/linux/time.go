package linux

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

const clockRealtime = 0

type timespec struct{ seconds, fraction int64 }

// epoch is the date at reset, in nanoseconds since 1970.
var epoch int64

func getTime(h *sched.Hart, to abi.Addr, date bool, unit int64) result {
	if sched.Clock.Virtual {
		sched.Clock.Now += virt.Time(time.Microsecond) // so that a loop which watches the clock ends
	}
	ns := int64(sched.Now())
	if h.PID == Sysmon {
		ns = int64(sysmonsClock(h.Frame.X[riscv64.SP]))
	}
	if date {
		ns += epoch
	}
	return faultUnless(vm.Store(to, &timespec{ns / 1e9, ns % 1e9 / unit}))
}

// duration reads the program's timespec.
func duration(from abi.Addr) (d time.Duration, ok bool) {
	var t timespec
	if !vm.Load(from, &t) || t.seconds < 0 || t.fraction < 0 || t.fraction >= 1e9 {
		return 0, false
	}
	return time.Duration(min(t.seconds, 1<<32)*1e9 + t.fraction), true
}

// Nap is what the kernel adds to sysmon's sleeps.
var Nap = 10 * time.Millisecond

// Naps counts the rounds that sysmon has made.
var Naps uint64

func nanosleep(h *sched.Hart, length abi.Addr) result {
	d, ok := duration(length)
	if !ok {
		return einval
	}
	// Left alone, sysmon would take a turn every 20 µs to look for work that
	// this kernel does for it. And it would take each process that waits on RL
	// for one that has run too long, and have it spend its turn on giving way.
	if h.PID == Sysmon && !console.Ending() {
		d += time.Duration(1+sched.ReadyList(new(abi.Queue))) * Nap
		Naps++
	}
	await(h, awaitsTime)
	h.Park(sched.Now().Add(d))
	return 0
}

// Napping reports whether p is in a nanosleep. Polling reports whether it
// waits for Go's timers, and Reading whether for input.
func Napping(p sched.PID) bool { return threads[p].awaits.Load() == awaitsTime }
func Polling(p sched.PID) bool { return threads[p].awaits.Load() == awaitsEvent }
func Reading(p sched.PID) bool { return threads[p].awaits.Load() == awaitsInput }
