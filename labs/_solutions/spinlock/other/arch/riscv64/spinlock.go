package riscv64

import "sync/atomic"

func TSL(x *uint32) uint32 {
	if atomic.CompareAndSwapUint32(x, 0, 1) {
		return 0
	}
	return 1
}

// Lock only reads while the lock is held, which leaves the holder its cache line.
func Lock(x *uint32, pause func(x *uint32)) {
	for atomic.LoadUint32(x) != 0 || TSL(x) != 0 {
		pause(x)
	}
}

func Unlock(x *uint32) {
	atomic.SwapUint32(x, 0)
}
