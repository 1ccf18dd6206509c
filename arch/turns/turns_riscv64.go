package turns

import "pvos/internal/abi"

// caller returns the address that the calling function will return to.
func caller() abi.Addr

// exchangeHarts saves the running hart in from, and goes on as to.
//
//go:noescape
func exchangeHarts(from, to *registers)

// returnToUser has the next mret go to user mode, though the last trap was the kernel's own.
func returnToUser()
