package build

// Turns says how the kernel's harts run.
type Turns uint8

// RealHarts are QEMU's own.
const RealHarts Turns = 0

// tags returns the build tags that select the harts.
func (t Turns) tags() []string { return nil }

// interleave returns the flags with which the kernel's harts can take turns.
func (w *workspace) interleave(*plan) (flags []string, err error) { return nil, nil }
