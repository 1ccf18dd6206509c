//go:build !riscv64

package guest
