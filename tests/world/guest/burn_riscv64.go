package main

// burn takes n instructions and a few more; for ever, near enough, if n is below 0.
func burn(n int)
