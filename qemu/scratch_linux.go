package qemu

import (
	"os"

	"golang.org/x/sys/unix"
)

// scratchFile returns an empty file that has no name and is never written to disk.
func scratchFile() (*os.File, error) {
	fd, err := unix.MemfdCreate("pvos", unix.MFD_CLOEXEC)
	if err != nil {
		return nil, os.NewSyscallError("memfd_create", err)
	}
	return os.NewFile(uintptr(fd), "scratch file"), nil
}
