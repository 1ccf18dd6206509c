package riscv64

// Interrupts is a set of interrupts, as in the mip and mie registers.
type Interrupts uint64

// The interrupts of machine mode.
const (
	IPI      Interrupts = 1 << 3
	Timer    Interrupts = 1 << 7
	External Interrupts = 1 << 11
	All                 = IPI | Timer | External
)

// A Cause is why a trap was taken, as in the mcause register.
type Cause int64

// IsInterrupt tells an interrupt from an exception.
func (c Cause) IsInterrupt() bool { return c < 0 }

// IsPageFault reports whether it is a LoadPageFault or a StorePageFault, without a branch.
func (c Cause) IsPageFault() bool {
	return c|(LoadPageFault^StorePageFault) == LoadPageFault|StorePageFault
}
