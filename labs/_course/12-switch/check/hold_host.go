//go:build !riscv64

package main

func hold(before, after *registers) { panic("this runs only on pvos") }
