//go:build !riscv64

package turns

import "pvos/internal/abi"

// Elsewhere the package only type-checks.
var caller func() abi.Addr

var (
	exchangeHarts func(from, to *registers)
	returnToUser  func()
)
