package report

import (
	"encoding/binary"
	"io"
	"time"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
	"pvos/qemu"
)

// WriteStall explains a FrameStall. The run goes on, since the wait may yet end.
func WriteStall(w io.Writer, img *image.Image, f qemu.Frame) {
	var culprit abi.ProcessRecord
	binary.Decode(f.Payload, binary.LittleEndian, &culprit)
	r := &report{program: img}
	r.printf("pvos: stalled: Go's runtime has waited %v for a thread to stop, and whoever needs the runtime waits too.\n", time.Duration(abi.StallTime))
	if culprit.PC != 0 {
		who := "a goroutine"
		if culprit.Handle != 0 {
			who = display.Name(culprit.Name)
		}
		r.printf("  It is %s, at\n", who)
		r.line("", img.Locate(culprit.PC))
	}
	r.printf("The runtime cannot stop a loop in assembly or in a go:nosplit function: let such a loop return now and then.\n" +
		"If the program has none, the fault is pvos's. Ctrl-C ends the run; -timeout says what each process is doing.\n")
	io.WriteString(w, r.String())
}
