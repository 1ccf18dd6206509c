package virt

// fence keeps accesses to memory and to devices in order. The aq and rl bits of
// an atomic instruction order only those of its own kind.
func fence()

// ticks reads the timer without going to the device.
func ticks() uint64

// awaitTick returns a fixed number of instructions after a tick of the timer.
// It needs -icount, under which a tick is a hundred.
func awaitTick()
