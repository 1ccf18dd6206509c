// Package goos holds the two variables that TamaGo's riscv64 package expects
// of its compiler fork, so that the package builds under stock Go.
package goos

// Exit and Idle are set by TamaGo's CPU.Init, which pvos does not call.
var (
	Exit func(code int32)
	Idle func(until int64)
)
