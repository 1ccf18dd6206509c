//go:build !riscv64

package linux

import "pvos/internal/abi"

// Elsewhere the package only type-checks.
var runtimeEntry, handlerReturn, asyncPreempt func() abi.Addr
