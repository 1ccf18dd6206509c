package atomic

import "pvos/internal/abi"

// caller returns the address that the calling function will return to.
func caller() abi.Addr
