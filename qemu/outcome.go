package qemu

import (
	"encoding/binary"
	"strings"
	"time"

	"pvos/internal/abi"
)

// An Outcome is how a run ended, with all that the kernel said about it.
type Outcome struct {
	Status    abi.Status
	Exit      abi.ExitRecord // ByKernel is set too if the host had to end the run
	Timeout   time.Duration  // the Session's, if it ran out
	Messages  []string       // the kernel's own text, a line each; Run prints none of it
	Processes []abi.ProcessRecord
	Sems      []Sem
	Stacks    []byte      // Go's dump of all goroutines, with file names as Image.File takes them
	Fault     *Registers  // where the kernel panicked
	Wedged    []Registers // every hart, if the kernel did not finish its report after a timeout or a panic, or Watch ended it

	midLine bool // the last of Messages has not had its newline
}

// A Sem is a semaphore that had waiters at the end.
type Sem struct {
	abi.SemRecord
	Queue []abi.Handle // head first
}

// Record adds what f says about the end of the run, if anything.
func (o *Outcome) Record(m *Machine, f Frame) error {
	switch f.Kind {
	case abi.FrameMessage:
		o.addText(string(f.Payload))
	case abi.FrameStacks:
		o.Stacks = append(o.Stacks, f.Payload...)
	case abi.FrameProcess:
		process, _, err := decode[abi.ProcessRecord](f)
		o.Processes = append(o.Processes, process)
		return err
	case abi.FrameSem:
		record, rest, err := decode[abi.SemRecord](f)
		sem := Sem{SemRecord: record}
		for ; len(rest) >= 8; rest = rest[8:] {
			sem.Queue = append(sem.Queue, abi.Handle(binary.LittleEndian.Uint64(rest)))
		}
		o.Sems = append(o.Sems, sem)
		return err
	case abi.FrameFault:
		fault, _, err := decode[abi.FaultRecord](f)
		o.Fault = new(m.withStack(Registers{Hart: int(fault.Hart), PC: fault.PC, RA: fault.RA, SP: fault.SP}))
		return err
	case abi.FrameExit:
		exit, _, err := decode[abi.ExitRecord](f)
		o.Exit, o.Status = exit, exit.Status
		return err
	}
	return nil
}

// addText gathers lines, which the kernel may send in pieces.
func (o *Outcome) addText(text string) {
	for piece := range strings.Lines(text) {
		if !o.midLine {
			o.Messages = append(o.Messages, "")
		}
		line, whole := strings.CutSuffix(piece, "\n")
		o.Messages[len(o.Messages)-1] += line
		o.midLine = !whole
	}
}

// endAs gives the outcome a status that the kernel could not give it.
func (o *Outcome) endAs(status abi.Status) {
	o.Status, o.Exit = status, abi.ExitRecord{Status: status, ByKernel: true}
}
