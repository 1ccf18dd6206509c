//go:build !pvoscheck

package sched

// locksChecked is true with the build tag pvoscheck, which tests and labs use.
// Every acquire then verifies the lock order.
const locksChecked = false
