package linux

import (
	"sync/atomic"

	"pvos/internal/abi"
	"pvos/kernel/vm"
)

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
