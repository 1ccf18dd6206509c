package abi

// Bells is how many there are. They are numbered from 0.
const Bells = 8

// The calls on bells.
const (
	CallRing  = NumCalls + iota // a bell
	CallAwait                   // two bells; the one that rang
	CallRings                   // a bell; how many rings it has kept
)
