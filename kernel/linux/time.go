package linux

import (
	"sync/atomic"
	"time"

	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

const clockRealtime = 0

type timespec struct{ seconds, fraction int64 }

// epoch is the date at reset, in nanoseconds since 1970.
var epoch int64

func getTime(to abi.Addr, date bool, unit int64) result {
	if sched.Clock.Virtual {
		sched.Clock.Now += virt.Time(time.Microsecond) // so that a loop which watches the clock ends
	}
	ns := int64(sched.Now())
	if date {
		ns += epoch
	}
	return faultUnless(vm.Store(to, &timespec{ns / 1e9, ns % 1e9 / unit}))
}

// deadline returns the time at which the program's timespec, from now, is over.
func deadline(from abi.Addr) (at virt.Time, ok bool) {
	var t timespec
	if !vm.Load(from, &t) || t.seconds < 0 || t.fraction < 0 || t.fraction >= 1e9 {
		return 0, false
	}
	return sched.Now().Add(time.Duration(min(t.seconds, 1<<32)*1e9 + t.fraction)), true
}

// Naps counts the rounds that sysmon has made.
var Naps uint64

func nanosleep(h *sched.Hart, length abi.Addr) result {
	until, ok := deadline(length)
	if !ok {
		return einval
	}
	// Left alone, sysmon would take a turn every 20 µs to look for work that
	// this kernel does for it.
	if h.PID == Sysmon && !Ending() {
		until = until.Add(10 * time.Millisecond)
		Naps++
	}
	self(h).awaits.Store(awaitsTime)
	h.Park(until)
	return 0
}

// Napping reports whether p is in a nanosleep. Polling reports whether it
// waits for Go's timers, and Reading whether for input.
func Napping(p sched.PID) bool { return threads[p].awaits.Load() == awaitsTime }
func Polling(p sched.PID) bool { return threads[p].awaits.Load() == awaitsEvent }
func Reading(p sched.PID) bool { return threads[p].awaits.Load() == awaitsInput }

var entropy atomic.Uint64

// Random returns the next number from the boot's seed. It is not fit for secrets.
func Random() uint64 { return abi.Mix(entropy.Add(abi.MixStep)) }

func getrandom(to abi.Addr, n uint64) result {
	w := vm.Window(to, n, true)
	if len(w) == 0 && n != 0 {
		return efault
	}
	for i := range w {
		w[i] = byte(Random())
	}
	return result(len(w))
}
