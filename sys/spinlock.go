package sys

import (
	"sync/atomic"

	"pvos/arch/riscv64"
)

// TSL is the test-and-set instruction, one AMOSWAP: it returns *x and leaves 1 there.
//
//go:noinline
func TSL(x *uint32) uint32 { return riscv64.TSL(x) }

// A SpinLock is the kernel's kind of lock, for a process. The zero value is unlocked.
type SpinLock struct{ x uint32 }

// Lock repeats TSL until it gets the lock.
//
//go:noinline
func (l *SpinLock) Lock() { riscv64.Lock(&l.x, pause) }

// Unlock frees the lock.
//
//go:noinline
func (l *SpinLock) Unlock() { riscv64.Unlock(&l.x) }

// With runs f with the lock held, and frees it even if f panics.
//
//go:noinline
func (l *SpinLock) With(f func()) {
	riscv64.Lock(&l.x, pause)
	defer l.Unlock()
	f()
}

// pause offers the hart if the lock stays taken: unlike the kernel, a process
// can be preempted while it holds one.
func pause(x *uint32) {
	const looks = 200
	for range looks {
		if atomic.LoadUint32(x) == 0 {
			return
		}
	}
	yieldThread()
}
