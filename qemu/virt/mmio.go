package virt

import "unsafe"

// Go has no volatile. A call that is not inlined is the one thing that the
// compiler will neither drop, repeat nor reorder.

func register[T any](addr uintptr) *T { return *(**T)(unsafe.Pointer(&addr)) }

//go:noinline
func read8(addr uintptr) uint8 { return *register[uint8](addr) }

//go:noinline
func write8(addr uintptr, v uint8) { *register[uint8](addr) = v }

//go:noinline
func read32(addr uintptr) uint32 { return *register[uint32](addr) }

//go:noinline
func write32(addr uintptr, v uint32) { *register[uint32](addr) = v }

//go:noinline
func write64(addr uintptr, v uint64) { *register[uint64](addr) = v }

//go:noinline
func read64(addr uintptr) uint64 { return *register[uint64](addr) }
