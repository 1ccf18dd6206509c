package abi

// Bells is how many there are. They are numbered from 0.
const Bells = 8

// TODO: what user mode and the kernel must agree on. Your calls' numbers start at NumCalls.
