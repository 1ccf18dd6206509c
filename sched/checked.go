//go:build pvoscheck

package sched

// Checked builds verify the lock order and each routine's preconditions.
const Checked = true
