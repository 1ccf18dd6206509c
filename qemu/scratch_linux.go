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

// freeStart gives back the memory of a scratch file's first bytes, if the system can.
func freeStart(f *os.File, size int64) {
	unix.Fallocate(int(f.Fd()), unix.FALLOC_FL_PUNCH_HOLE|unix.FALLOC_FL_KEEP_SIZE, 0, size)
}
