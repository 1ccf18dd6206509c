package main

// ticks reads the timer, with no system call.
func ticks() uint64
