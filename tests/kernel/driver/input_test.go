package driver

import (
	"errors"
	"io"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/qemu"
	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

// The input comes just ahead of an InputAck, so the hart that waits for that takes it.
func TestInputThatComesWhileTheTraceDrainsWakesItsReader(t *testing.T) {
	t.Parallel()
	// A byte that is taken before its interrupt is claimed leaves that pending, which
	// would wake the reader by chance. So this kernel takes none before its interrupt.
	const file = "kernel/console/input.go"
	edit := patch.In("func await(", "Poll()", "for riscv64.Pending()&riscv64.External == 0 {}; Poll()")
	edited, err := edit.Apply(harness.ReadText(t, harness.Root(), file))
	if err != nil {
		t.Fatal(err)
	}
	img, err := build.Build(t.Context(), build.Options{
		Program: harness.Root() + "/tests/kernel/driver/testdata/reader", Replace: map[string][]byte{file: []byte(edited)},
	})
	if err != nil {
		t.Fatal(err)
	}
	defer img.Lease.Close()
	config := qemu.Config{Image: img.Path, Harts: 1, MemMiB: qemu.DefaultMemMiB}
	config.Trace()
	silent, keyboard := io.Pipe()
	defer keyboard.Close()

	const mostDrains = 10 // in each, the busy process offers its hart 30,000 times
	asked, drains := false, 0
	onFrame := func(m *qemu.Machine, f qemu.Frame) error {
		if asked = asked || f.Kind == abi.FrameWantInput; !asked || f.Kind != abi.FrameTraceFull {
			return nil
		}
		if drains++; drains == 1 {
			m.SendInput([]byte("word\n"))
		} else if drains > mostDrains {
			return errors.New("the reader stays parked, though its input has come")
		}
		return nil
	}
	var out strings.Builder
	_, err = qemu.Run(t.Context(), config, qemu.Session{Stdin: silent, Stdout: &out, OnFrame: onFrame, Timeout: harness.Limit})
	if err != nil || out.String() != "word" {
		t.Fatalf("it printed %q: %v", &out, err)
	}
}
