package virt

// fence keeps accesses to memory and to devices in order. The aq and rl bits of
// an atomic instruction order only those of its own kind.
func fence()
