package main

// hold loads the registers, does nothing for some thousand instructions, and stores them.
//
//go:noescape
func hold(before, after *registers)
