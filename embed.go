// Package pvos carries the sources that the pvos command builds images from,
// so that one binary works wherever it is copied.
package pvos

import "embed"

// Sources holds the kernel, package sys, the demos and the labs without their
// solutions, by their paths here. It holds the command too, for Gradescope to build.
//
//go:embed embed.go go.mod go.sum arch boot cmd demos internal kernel labs/_course labs/judge qemu sched sem sys
var Sources embed.FS

// TamaGo is the zip of that module, in a binary from `make dist`. Any other was
// built on the machine that runs it, whose module cache then has TamaGo.
var TamaGo []byte
