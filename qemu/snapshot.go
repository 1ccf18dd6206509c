package qemu

import (
	"slices"

	"pvos/internal/abi"
)

// A Span is the guest's memory from one address up to another.
type Span struct{ From, To abi.Addr }

// A Snapshot is a copy of some of a guest's memory. To put it back is some
// hundred times faster than a boot.
type Snapshot []stretch

type stretch struct {
	at    abi.Addr
	bytes []byte
}

// Save copies the spans but for the holes in them. Both are in the order of their addresses.
func (m *Machine) Save(spans, holes []Span) (s Snapshot) {
	for _, span := range spans {
		save := func(to abi.Addr) { s = append(s, stretch{span.From, slices.Clone(m.At(span.From)[:to-span.From])}) }
		for _, hole := range holes {
			if span.From <= hole.From && hole.To <= span.To {
				save(hole.From)
				span.From = hole.To
			}
		}
		save(span.To)
	}
	return s
}

// Restore puts a snapshot back. The guest must be waiting, and using only the holes.
func (m *Machine) Restore(s Snapshot) {
	for _, stretch := range s {
		copy(m.At(stretch.at), stretch.bytes)
	}
}
