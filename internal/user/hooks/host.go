//go:build !riscv64

package hooks
