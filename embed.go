// Package pvos carries the sources that the pvos command builds images from,
// so that one binary works wherever it is copied.
package pvos

import "embed"

// Sources holds the kernel, package sys and the demos, by their paths here.
//
//go:embed go.mod go.sum arch boot demos internal kernel qemu sched sem sys
var Sources embed.FS
