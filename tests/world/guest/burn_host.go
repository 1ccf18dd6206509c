//go:build !riscv64

package main

var burn func(n int) // elsewhere the program only type-checks
