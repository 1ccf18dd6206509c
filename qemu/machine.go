package qemu

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/fault"
	"pvos/internal/host/job"
)

// A Machine is a running QEMU. One goroutine may call Next while others send.
type Machine struct {
	ctx     context.Context
	process *process
	log     bytes.Buffer // QEMU's standard error; read it only after QEMU has ended
	console *bufio.Reader
	input   io.Writer
	monitor monitor
	ram     []byte
	files   []*os.File // to close at the end

	cancelGreeting func() // of a timer that runs until the first frame
	leaveJob       func()
	silent         atomic.Bool   // the timer ran out
	frames         atomic.Uint64 // that have come
	exited         bool          // FrameExit has come
	debugged       bool

	watchdog sync.WaitGroup
	loop     atomic.Pointer[LoopError] // that it has found
}

// Start boots a machine, which is killed when ctx ends. Close it afterwards.
func Start(ctx context.Context, c Config) (*Machine, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	install, err := Find()
	if err != nil {
		return nil, err
	}
	m := &Machine{ctx: ctx, leaveJob: func() {}, debugged: c.GDBSocket != ""}
	if err := m.start(exec.Command(install.Path, c.arguments()...), c); err != nil {
		m.release()
		return nil, fault.Wrap(fmt.Errorf("starting QEMU: %w", err), SeeDoctor)
	}
	m.cancelGreeting = job.AfterFunc(patience, func() {
		m.silent.Store(true)
		m.process.kill()
	})
	if m.debugged {
		m.cancelGreeting()
	} else if !c.Icount {
		m.leaveJob, _ = job.Join(&guestClock{machine: m}, func() error { return nil })
	}
	return m, nil
}

func (m *Machine) start(cmd *exec.Cmd, c Config) error {
	ram, err := m.mapRAM(c.totalMiB() * mib)
	if err != nil {
		return err
	}
	monitor, theirMonitor, err := socketPair()
	if err != nil {
		return err
	}
	defer theirMonitor.Close()
	m.monitor.socket, m.files = monitor, append(m.files, monitor)

	var console io.Reader
	if c.Icount {
		// A full pipe would make the UART busy, and the kernel would spend
		// instructions waiting. A file is never full.
		file, err := scratchFile()
		if err != nil {
			return err
		}
		m.files = append(m.files, file)
		cmd.Stdout, console = file, &follower{file: file, machine: m}
	} else {
		ours, theirs, err := os.Pipe()
		if err != nil {
			return err
		}
		defer theirs.Close()
		m.files = append(m.files, ours)
		cmd.Stdout, console = theirs, ours
	}
	m.console = bufio.NewReader(console)
	if m.input, err = cmd.StdinPipe(); err != nil {
		return err
	}
	cmd.Stderr, cmd.ExtraFiles = &m.log, []*os.File{ram, theirMonitor}
	m.process, err = startProcess(m.ctx, cmd)
	return err
}

func (m *Machine) mapRAM(size int) (*os.File, error) {
	file, err := scratchFile()
	if err != nil {
		return nil, err
	}
	m.files = append(m.files, file)
	if err := file.Truncate(int64(size)); err != nil {
		return nil, err
	}
	m.ram, err = syscall.Mmap(int(file.Fd()), 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
	return file, os.NewSyscallError("mmap", err)
}

// A follower reads a file as QEMU writes it, until QEMU has ended.
type follower struct {
	file    *os.File
	offset  int64
	freed   int64 // up to where the file takes no room
	machine *Machine
}

func (f *follower) Read(p []byte) (int, error) {
	if f.offset-f.freed >= mib {
		freeStart(f.file, f.offset)
		f.freed = f.offset
	}
	ended := false
	for pause := 50 * time.Microsecond; ; pause = min(pause+pause/4, 10*time.Millisecond) {
		n, err := f.file.ReadAt(p, f.offset)
		f.offset += int64(n)
		if n > 0 {
			return n, nil
		}
		if ended || err != io.EOF {
			return 0, err
		}
		select {
		case <-f.machine.process.done:
			ended = true // but it may have written since we looked
		case <-time.After(pause):
		}
	}
}

// Next waits for the kernel's next frame. After FrameExit it returns io.EOF.
// Any other error says, for the user, why there will be no more. It is a
// fault.Error unless a faulty kernel could have caused it.
func (m *Machine) Next() (Frame, error) {
	if m.exited {
		return Frame{}, io.EOF
	}
	f, err := readFrame(m.console)
	if err != nil {
		return Frame{}, m.explain(err)
	}
	m.cancelGreeting()
	m.frames.Add(1)
	m.exited = f.Kind == abi.FrameExit
	return f, nil
}

func (m *Machine) greeted() bool { return m.frames.Load() > 0 }

// A CrashError is the last words of a kernel that could no longer, or not yet,
// write frames.
type CrashError struct{ Text string }

func (e *CrashError) Error() string { return e.Text }

// ErrKilled is why a machine ends when gdb's kill command ends it.
var ErrKilled = errors.New("gdb has powered the machine off")

// SeeDoctor is the mend of the faults that put the blame on QEMU.
const SeeDoctor = "Run `pvos doctor` to check QEMU"

// explain ends QEMU and turns a failure to read a frame into its cause.
func (m *Machine) explain(readErr error) error {
	const grace, maxText = time.Second, 4096
	defer job.AfterFunc(grace, m.process.kill)()
	var text []byte
	if plain := (textError{}); errors.As(readErr, &plain) {
		rest, _ := io.ReadAll(io.LimitReader(m.console, maxText))
		text = append([]byte{plain.first}, rest...)
	}
	ending := "exit status 0"
	if err := m.process.wait(); err != nil {
		ending = err.Error()
	}
	log := indent(m.log.String())
	exit, _ := errors.AsType[*exec.ExitError](m.process.err)
	switch {
	case m.ctx.Err() != nil:
		return context.Cause(m.ctx)
	case m.loop.Load() != nil:
		return m.loop.Load()
	case text != nil && exit != nil && exit.ExitCode() == int(abi.StatusKernelPanic):
		return &CrashError{string(bytes.TrimSpace(text))}
	case text != nil && m.greeted():
		return fmt.Errorf("the kernel's output is garbled: %.200q", text)
	case text != nil:
		return fault.New(SeeDoctor, "QEMU's console does not carry what a pvos kernel writes: %.200q\n%s", text, log)
	case m.debugged && m.process.err == nil:
		return ErrKilled
	case m.silent.Load():
		return fault.New(SeeDoctor, "QEMU is silent: the kernel wrote nothing in %v\n%s", patience, log)
	case !m.greeted():
		return fault.Wrap(fmt.Errorf("QEMU died at start (%s)\n%s", ending, log), SeeDoctor)
	}
	err := fmt.Errorf("the output was cut short: QEMU ended (%s) before the program did", ending)
	if log == "" && (exit == nil || exit.Exited()) { // as when a kernel powers it off
		return err
	}
	return fault.Wrap(fmt.Errorf("%w\n%s", err, log), "Was it killed, or is the host out of memory?")
}

// Send sends one of the abi.Input controls. It never blocks for long, because
// the kernel is only sent what it asked for. If QEMU has gone, Next says so.
func (m *Machine) Send(control byte) {
	m.input.Write([]byte{abi.InputEscape, control})
}

// SendInput answers FrameWantInput with at most abi.MaxInput bytes. None means
// the end of the input.
func (m *Machine) SendInput(data []byte) {
	if len(data) == 0 {
		m.Send(abi.InputEOF)
		return
	}
	escaped := bytes.ReplaceAll(data, []byte{abi.InputEscape}, []byte{abi.InputEscape, abi.InputEscape})
	m.input.Write(append(escaped, abi.InputEscape, abi.InputDone))
}

// RAM returns the guest's live memory from abi.RAMBase up. It stays valid after
// QEMU has ended, until Close.
func (m *Machine) RAM() []byte { return m.ram }

// At returns RAM from addr up, or nil if addr is not in RAM.
func (m *Machine) At(addr abi.Addr) []byte {
	if offset := addr - abi.RAMBase; offset < abi.Addr(len(m.ram)) {
		return m.ram[offset:]
	}
	return nil
}

// Close ends QEMU if it still runs, and waits until it has gone.
func (m *Machine) Close() {
	m.cancelGreeting()
	m.leaveJob()
	m.process.kill()
	m.process.wait()
	m.watchdog.Wait() // it reads RAM
	m.release()
}

func (m *Machine) release() {
	for _, f := range m.files {
		f.Close()
	}
	if m.ram != nil {
		syscall.Munmap(m.ram)
	}
	m.files, m.ram = nil, nil
}
