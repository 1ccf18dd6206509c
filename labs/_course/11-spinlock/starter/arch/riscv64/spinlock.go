package riscv64

// TSL is the test-and-set instruction: it returns *x and leaves 1 there.
func TSL(x *uint32) uint32 {
	// TODO
	return 0
}

// Lock returns once the caller holds the spin lock x. It calls pause between
// attempts, to let a holder that is not running get on.
func Lock(x *uint32, pause func(x *uint32)) {
	// TODO
}

// Unlock frees the lock.
func Unlock(x *uint32) {
	// TODO
}
