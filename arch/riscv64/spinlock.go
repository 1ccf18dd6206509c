package riscv64

import "sync/atomic"

// TSL is the test-and-set instruction: it returns *x and leaves 1 there.
//
// The compiler turns the swap into one AMOSWAP.W.AQRL. RISC-V lets a hart
// reorder its loads and stores; AQ forbids that any of the critical section's
// be seen before the lock was taken.
func TSL(x *uint32) uint32 { return atomic.SwapUint32(x, 1) }

// Lock returns once the caller holds the spin lock x. It calls pause between
// attempts, to let a holder that is not running get on.
func Lock(x *uint32, pause func(x *uint32)) {
	for TSL(x) != 0 {
		pause(x)
	}
}

// Unlock is the lecture's x=0. A plain store could be seen before the critical
// section's own stores; this one has the RL bit, which forbids that.
func Unlock(x *uint32) { atomic.StoreUint32(x, 0) }
