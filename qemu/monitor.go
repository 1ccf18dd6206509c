package qemu

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/fault"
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
	m.monitor.frozen.Store(true)
	dump, err := m.monitor.ask(stopHarts,
		`{"execute":"human-monitor-command","arguments":{"command-line":"info registers -a"}}`)
	if err != nil {
		return nil, fault.New(SeeDoctor, "QEMU's monitor does not answer: %w", err)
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

// Instructions returns how many an Icount machine has executed. It needs no help
// from the kernel.
func (m *Machine) Instructions() (uint64, error) {
	reply, err := m.monitor.ask(`{"execute":"query-replay"}`)
	var info struct{ Icount uint64 }
	if err == nil {
		err = json.Unmarshal(reply, &info)
	}
	return info.Icount, err
}

// A guestClock holds the machine's time still while the job is stopped. Else
// every timed wait would be over at once when it went on.
type guestClock struct {
	machine *Machine
	held    bool
}

func (c *guestClock) Stop() {
	if c.held = c.machine.greeted(); c.held {
		c.machine.monitor.ask(stopHarts)
	}
}

func (c *guestClock) Continue() {
	if c.held && !c.machine.monitor.frozen.Load() {
		c.machine.monitor.ask(`{"execute":"cont"}`)
	}
}

const stopHarts = `{"execute":"stop"}`

// A monitor speaks QEMU's machine protocol.
type monitor struct {
	mu      sync.Mutex
	socket  *os.File
	replies *json.Decoder // once it has been used
	frozen  atomic.Bool
}

// Read spends its patience in small parts, so that a stop of the job costs only one.
func (m *monitor) Read(p []byte) (n int, err error) {
	const parts = 100
	for range parts {
		m.socket.SetReadDeadline(time.Now().Add(patience / parts))
		if n, err = m.socket.Read(p); !errors.Is(err, os.ErrDeadlineExceeded) {
			break
		}
	}
	return n, err
}

// ask sends commands, and returns the last one's result.
func (m *monitor) ask(commands ...string) (result json.RawMessage, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.replies == nil { // QEMU wants this first, and only once
		m.replies = json.NewDecoder(m)
		commands = append([]string{`{"execute":"qmp_capabilities"}`}, commands...)
	}
	for _, command := range commands {
		if _, err := io.WriteString(m.socket, command); err != nil {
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
