// Package hart is all that the kernel asks of the hart that it runs on, besides
// TSL and the switch. The list has two forms, of which a build has one: real.go
// for QEMU's own harts, and turns.go for harts that take turns on one of QEMU's.
package hart

// An ID is the number of a hart.
type ID uint8

func (id ID) String() string { return "01234567"[id%8:][:1] }

// A Set is some harts, a bit each.
type Set uint8

// Set returns the set of this hart alone.
func (id ID) Set() Set { return 1 << (id % 8) }

// Interrupt sends an IPI to each hart in the set.
func (s Set) Interrupt() {
	if s != 0 {
		s.interrupt()
	}
}

//go:noinline
func (s Set) interrupt() {
	for id := ID(0); s != 0; id, s = id+1, s>>1 {
		if s&1 != 0 {
			IPI(id)
		}
	}
}

// A Word is what a hart reads in one instruction.
type Word interface {
	~bool | ~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64 | ~int
}
