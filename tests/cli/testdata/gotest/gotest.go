// Package gotest holds a test for each way in which `pvos test` can end.
package gotest

// Double is here to be tested.
func Double(n int) int { return 2 * n }
