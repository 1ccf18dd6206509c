//go:build !riscv64

package atomic

import "pvos/internal/abi"

// Elsewhere the package only type-checks.
var caller func() abi.Addr
