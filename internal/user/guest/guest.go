//go:build riscv64

// Package guest fits Go's runtime to the kernel. It runs before every program.
package guest

import _ "unsafe" // for go:linkname

//go:linkname incidlelocked runtime.incidlelocked
func incidlelocked(delta int32)

//go:linkname setMaxStack runtime/debug.setMaxStack
func setMaxStack(bytes int) int

//go:linkname setMemoryLimit runtime/debug.setMemoryLimit
func setMemoryLimit(bytes int64) int64

func init() {
	// The runtime ends the program when it thinks that no thread is at work.
	// One that it can never account for leaves deadlocks to the kernel, which
	// can explain them.
	incidlelocked(-1)

	// Endless recursion should be called a stack overflow before RAM runs out.
	setMaxStack(int(setMemoryLimit(-1) / 3))
}
