package linux

import (
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

const (
	protRead     = 1
	protWrite    = 2
	mapFixed     = 0x10
	mapAnonymous = 0x20
	madvDontNeed = 4
)

func mmap(h *sched.Hart, at, size abi.Addr, protection, flags uint64) result {
	if size == 0 || flags&mapAnonymous == 0 {
		return einval
	}
	if flags&mapFixed == 0 {
		// A hint is refused, so that mappings cannot overlap. Go then takes any address.
		if at != 0 {
			return enomem
		}
		at = vm.Reserve(size)
	}
	if !vm.Reset(h, at, size, protection != 0) {
		return enomem
	}
	return result(at)
}

func reset(h *sched.Hart, at, size abi.Addr, usable bool) result {
	if !vm.Reset(h, at, size, usable) {
		return einval
	}
	return 0
}
