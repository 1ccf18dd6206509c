package linux

import "pvos/internal/abi"

// runtimeEntry returns the address at which Go's runtime starts.
func runtimeEntry() abi.Addr

// handlerReturn returns the address of user-mode code that ends a signal handler.
func handlerReturn() abi.Addr

// asyncPreempt returns the address of what the runtime's handler has a thread call, to stop it.
func asyncPreempt() abi.Addr

//lint:ignore U1000 assembly uses it
func sigreturnStub()
