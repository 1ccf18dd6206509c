package qemu

import (
	"encoding/binary"
	"fmt"
	"io"

	"pvos/internal/abi"
)

// A Frame is one message from the kernel.
type Frame struct {
	Kind    abi.FrameKind
	Payload []byte
}

// A textError is what the console held where a frame should have begun. A
// kernel that traps before it has read its options writes plain text.
type textError struct{ first byte }

func (e textError) Error() string {
	return fmt.Sprintf("the console carries %#02x where a frame should begin", e.first)
}

// readFrame returns io.EOF if r ends between frames, and io.ErrUnexpectedEOF
// if it ends within one.
func readFrame(r io.Reader) (Frame, error) {
	var head [3]byte
	if _, err := io.ReadFull(r, head[:1]); err != nil {
		return Frame{}, err
	}
	kind := abi.FrameKind(head[0])
	if kind < abi.FrameHello || kind > abi.FrameExit {
		return Frame{}, textError{head[0]}
	}
	var payload []byte
	_, err := io.ReadFull(r, head[1:])
	if err == nil {
		payload = make([]byte, binary.LittleEndian.Uint16(head[1:]))
		_, err = io.ReadFull(r, payload)
	}
	if err == io.EOF {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return Frame{}, err
	}
	return Frame{kind, payload}, nil
}

// decode reads a record of package abi from the start of the payload, and
// returns the rest.
func decode[Record any](f Frame) (record Record, rest []byte, err error) {
	n, err := binary.Decode(f.Payload, binary.LittleEndian, &record)
	if err != nil {
		return record, nil, fmt.Errorf("the kernel sent a %T of only %d bytes", record, len(f.Payload))
	}
	return record, f.Payload[n:], nil
}
