//go:build pvoscheck

package sched

const locksChecked = true
