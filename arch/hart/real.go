//go:build !pvosturns

package hart

import (
	"sync/atomic"
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// TakesTurns is true with the build tag pvosturns.
const TakesTurns = false

// Self returns the hart that calls it.
func Self() ID { return ID(riscv64.HartID()) }

// Now reads the clock.
func Now() virt.Time { return virt.Now() }

var timers [abi.MaxHarts]virt.Time

// SetTimer raises the timer interrupt from the given time on, and lowers it until then.
func SetTimer(at virt.Time) {
	timers[Self()] = at
	virt.SetTimer(int(Self()), at)
}

// IPI interrupts a hart, which then sees all that this one has written. It
// stays pending until ClearIPI.
func IPI(to ID) { virt.IPI(int(to)) }

// ClearIPI lowers this hart's IPI.
func ClearIPI() { virt.ClearIPI(int(Self())) }

// Enable sets the interrupts that trap in user mode and end WaitInterrupt.
func Enable(which riscv64.Interrupts) { riscv64.Enable(which) }

// Pending returns the interrupts that are raised.
func Pending() riscv64.Interrupts { return riscv64.Pending() }

// WaitInterrupt sleeps until an enabled interrupt is pending.
func WaitInterrupt() {
	if virt.Repeatable && Pending()&riscv64.All == 0 {
		virt.SkipIdle()
	}
	riscv64.WaitInterrupt()
}

// Fence denies user mode the program's own code, or allows it again.
func Fence(on bool) { riscv64.Fence(on) }

// Polls reports whether an idle hart is to Poll before it sleeps.
func Polls() bool { return true }

// How often Poll and Pause look at their word, and how long Relax sleeps.
const (
	pollLooks  = 4000
	pauseLooks = 500
	relaxTime  = 50 * time.Microsecond
)

// Poll watches for *x to become 0, for about as long as it takes the host to
// wake a hart from wfi.
func Poll(x *uint32) { watch(x, pollLooks) }

// Pause waits a little for *x to become 0. A hart is a thread of the host, so
// if it takes long, the hart that we wait for needs our core.
func Pause(x *uint32) {
	if !watch(x, pauseLooks) {
		Relax()
	}
}

func watch(x *uint32, looks int) (zero bool) {
	for ; looks > 0 && !zero; looks-- {
		zero = atomic.LoadUint32(x) == 0
	}
	return zero
}

// Relax lets the other harts get on.
func Relax() {
	virt.SetTimer(int(Self()), Now().Add(relaxTime))
	Enable(riscv64.Timer)
	WaitInterrupt()
	Enable(riscv64.All)
	SetTimer(timers[Self()])
}

// The rest tell harts that take turns what the kernel is about. They cost a real one nothing.

// Locking says that this hart is about to take the spin lock x, of that rank.
func Locking(x *uint32, rank uint8) {}

// Leave is called last before user mode goes on.
func Leave() {}

// Peek reads *x though another hart may be writing it. Any other such read is
// a data race. The caller says why this one does no harm.
func Peek[T Word](x *T, why string) T {
	return *x
}

// Unwatched hides what this hart does from the explorer, and keeps the others
// from taking a turn, until Watched. It is for what only observes the kernel.
func Unwatched() {}

// Watched undoes Unwatched.
func Watched() {}
