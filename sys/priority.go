package sys

import (
	"strconv"

	"pvos/internal/abi"
)

// The range of priorities. Higher is more urgent, and main starts at 0.
const (
	MinPriority = int(abi.MinPriority)
	MaxPriority = int(abi.MaxPriority)
)

// SpawnAt is Spawn at the given priority. Out of range, it panics with ErrPriority.
//
//go:noinline
func SpawnAt(name string, priority int, body func()) Process {
	if !abi.IsPriority(int64(priority)) {
		must(abi.BadPriority, "SpawnAt", name+", "+strconv.Itoa(priority))
	}
	p := claim(caller(), name, body)
	callWith(caller(), abi.CallStartAt, uint64(p.handle), uint64(priority), nil)
	return p
}

// SetPriority sets the caller's own priority. Out of range, it panics with ErrPriority.
//
//go:noinline
func SetPriority(priority int) {
	if r := call(caller(), abi.CallSetPriority, int64(priority)); r != abi.OK {
		must(r, "SetPriority", strconv.Itoa(priority))
	}
}

// Priority returns p's own priority, and the one that it runs at, which
// includes what it inherits. Both are 0 once p has exited.
//
//go:noinline
func (p Process) Priority() (own, effective int) {
	return call(caller(), abi.CallPriority, p.handle).Priorities()
}
