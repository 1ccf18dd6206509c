package abi

// Bells is how many there are. They are numbered from 0.
const Bells = 8

// CallBell is the only call. Its first argument is a BellOp, and its second two bells of a byte each.
const CallBell = NumCalls + 20

// A BellOp is what CallBell does.
type BellOp = Handle

// The operations.
const (
	BellRing BellOp = iota
	BellAwait
	BellRings
)
