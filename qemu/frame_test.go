package qemu

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"pvos/internal/abi"
)

func (f Frame) encode() []byte {
	return append([]byte{byte(f.Kind), byte(len(f.Payload)), byte(len(f.Payload) >> 8)}, f.Payload...)
}

// Whatever the console carries, the frames that come out are those that went in,
// a cut is never taken for the end, and no record upsets the Outcome.
func FuzzReadFrame(f *testing.F) {
	for kind := abi.FrameHello - 1; kind <= abi.FrameExit+1; kind++ {
		for _, size := range []int{0, 1, 32, 300} {
			frame := Frame{kind, bytes.Repeat([]byte{byte(kind), '\n', 0x80}, size)}.encode()
			f.Add(append(frame, frame...))
			for _, cut := range []int{1, 3, len(frame) - 1} {
				f.Add(frame[:cut])
			}
		}
	}
	f.Fuzz(func(t *testing.T, console []byte) {
		r := iotest.OneByteReader(bytes.NewReader(console))
		machine, outcome := &Machine{ram: make([]byte, 64)}, &Outcome{}
		for rest := console; ; {
			frame, err := readFrame(r)
			if err == nil {
				var ok bool
				if rest, ok = bytes.CutPrefix(rest, frame.encode()); !ok {
					t.Fatalf("read %v from %q", frame, rest)
				}
				outcome.Record(machine, frame)
				continue
			}
			want := io.ErrUnexpectedEOF
			if len(rest) == 0 {
				want = io.EOF
			} else if kind := abi.FrameKind(rest[0]); kind < abi.FrameHello || kind > abi.FrameExit {
				want = textError{rest[0]}
			} else if len(rest) >= 3 && len(rest) >= 3+int(rest[1])+int(rest[2])<<8 {
				t.Fatalf("%v at the whole frame %q", err, rest)
			}
			if !errors.Is(err, want) {
				t.Fatalf("%v at %q, want %v", err, rest, want)
			}
			return
		}
	})
}
