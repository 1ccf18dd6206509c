//go:build !linux

package qemu

import "os"

// scratchFile returns an empty file that has no name.
func scratchFile() (*os.File, error) {
	f, err := os.CreateTemp("", "pvos")
	if err != nil {
		return nil, err
	}
	return f, os.Remove(f.Name())
}

// freeStart does nothing, since a scratch file here takes no memory.
func freeStart(*os.File, int64) {}
