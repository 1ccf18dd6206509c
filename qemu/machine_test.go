package qemu

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"pvos/internal/host/fault"
)

// A grader must not charge a student's kernel with what befalls QEMU, nor the reverse.
func TestOnlyWhatAKernelCannotCauseIsTheHostsFault(t *testing.T) {
	const hello = `printf '\360\0\0'; `
	dir := t.TempDir()
	script := "#!/bin/sh\n[ \"$1\" = --version ] && exec echo version 9.0.0\neval \"$END\"\n"
	if err := os.WriteFile(filepath.Join(dir, Command), []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	for end, want := range map[string]bool{
		"exit 1":                true,
		"echo OpenSBI":          true,
		hello + "kill -KILL $$": true,
		hello + "echo terminating on signal 15 >&2": true,
		hello + "exit 0":        false,
		hello + "exit 7":        false,
		hello + "echo nonsense": false,
	} {
		t.Setenv("END", end)
		_, err := Run(t.Context(), Config{Harts: 1, MemMiB: MinMemMiB}, Session{})
		if err == nil || fault.Is(err) != want {
			t.Errorf("%s: got the %T %[2]v", end, err)
		}
	}
}

func TestOutputThatWasReadTakesNoMemory(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("elsewhere it lies on disk")
	}
	file, err := scratchFile()
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	output := bytes.Repeat([]byte("output\n"), 2*mib)
	file.Write(output)
	var read bytes.Buffer
	io.CopyN(struct{ io.Writer }{&read}, &follower{file: file}, int64(len(output))) // in small pieces, as a Machine reads
	info, _ := file.Stat()
	if kept := info.Sys().(*syscall.Stat_t).Blocks * 512; !bytes.Equal(read.Bytes(), output) || kept > 4*mib {
		t.Errorf("of %d bytes, %d were read and %d are kept", len(output), read.Len(), kept)
	}
}
