//go:build !riscv64

package virt

func fence()        {}
func ticks() uint64 { return 0 }
func awaitTick()    {}
