//go:build !riscv64

package virt

func fence() {}
