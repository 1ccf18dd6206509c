//go:build !riscv64

package main

var ticks func() uint64 // elsewhere the program only type-checks
