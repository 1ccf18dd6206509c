package qemu

import (
	"os"
	"path/filepath"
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
