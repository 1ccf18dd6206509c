package qemu

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"syscall"
	"time"

	"pvos/internal/abi"
)

// Registers are what it takes to say where a hart is.
type Registers struct {
	Hart       int
	PC, RA, SP abi.Addr
	Stack      []byte // a copy of physical RAM from SP up, for Image.Unwind; nil if SP is not in RAM
}

// withStack copies the hart's stack out of RAM, which goes away on Close.
func (m *Machine) withStack(r Registers) Registers {
	const enough = 32 << 10
	stack := m.At(r.SP)
	r.Stack = bytes.Clone(stack[:min(len(stack), enough)])
	return r
}

var registerDump = regexp.MustCompile(`(?s)\bpc +([0-9a-f]{16}).*?x1/ra +([0-9a-f]{16}).*?x2/sp +([0-9a-f]{16})`)

// Freeze stops the machine for good and asks QEMU where each hart is. It needs
// no help from the kernel.
func (m *Machine) Freeze() ([]Registers, error) {
	dump, err := m.ask(
		`{"execute":"stop"}`,
		`{"execute":"human-monitor-command","arguments":{"command-line":"info registers -a"}}`)
	if err != nil {
		return nil, fmt.Errorf("QEMU's monitor does not answer: %w", err)
	}
	addr := func(hex []byte) abi.Addr {
		n, _ := strconv.ParseUint(string(hex), 16, 64)
		return abi.Addr(n)
	}
	var harts []Registers
	for hart, r := range registerDump.FindAllSubmatch(dump, -1) {
		harts = append(harts, m.withStack(Registers{Hart: hart, PC: addr(r[1]), RA: addr(r[2]), SP: addr(r[3])}))
	}
	return harts, nil
}

// ask sends commands in QEMU's machine protocol, and returns the last one's result.
func (m *Machine) ask(commands ...string) (result json.RawMessage, err error) {
	if err := m.monitor.SetDeadline(time.Now().Add(patience)); err != nil {
		return nil, err
	}
	if m.replies == nil { // QEMU wants this first, and only once
		m.replies = json.NewDecoder(m.monitor)
		commands = append([]string{`{"execute":"qmp_capabilities"}`}, commands...)
	}
	for _, command := range commands {
		if _, err := io.WriteString(m.monitor, command); err != nil {
			return nil, err
		}
		var reply struct{ Return, Error json.RawMessage }
		for reply.Return == nil { // the greeting and events have neither
			if err := m.replies.Decode(&reply); err != nil {
				return nil, err
			}
			if reply.Error != nil {
				return nil, fmt.Errorf("%s", reply.Error)
			}
		}
		result = reply.Return
	}
	return result, nil
}

func socketPair() (ours, theirs *os.File, err error) {
	// No other child may start, and inherit them, before they are close-on-exec.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, os.NewSyscallError("socketpair", err)
	}
	syscall.CloseOnExec(fds[0])
	syscall.CloseOnExec(fds[1])
	syscall.SetNonblock(fds[0], true) // so that deadlines work
	return os.NewFile(uintptr(fds[0]), "monitor"), os.NewFile(uintptr(fds[1]), "monitor"), nil
}
