//go:build !pvoscheck

package sched

// Checked is true with the build tag pvoscheck, which tests and labs use.
const Checked = false
