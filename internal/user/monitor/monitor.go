//go:build riscv64

package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"

	"pvos/internal/abi/command"
	"pvos/sys"
)

// More than this would not fit a screen.
const maxProcesses, maxSems = 32, 32

type monitor struct {
	out       io.Writer
	processes []*process                 // main first; only main uses it
	spawned   atomic.Pointer[[]*process] // by the last order, until look adds them to processes
	sems      []sys.Sem
	mutexes   []sys.Mutex
	ranked    bool    // a priority has been set, and main has the highest
	done      sys.Sem // signalled by a process that has carried out an order
	rows      []row
}

func newMonitor(out io.Writer) *monitor {
	return &monitor{out: out, processes: []*process{{Process: sys.Self(), parent: "-"}}, done: sys.CreateSem("done", 0)}
}

// find returns the item with the name, or an error that says how to make it.
func find[T fmt.Stringer](list []T, kind, name, create string) (T, error) {
	var none T
	for _, item := range list {
		if item.String() == name {
			return item, nil
		}
	}
	for _, item := range list {
		if strings.EqualFold(item.String(), name) {
			return none, fmt.Errorf("there is no %s %s; did you mean %s?", kind, name, item)
		}
	}
	return none, fmt.Errorf("there is no %s %s; to create it: "+create, kind, name, name)
}

func (m *monitor) process(name string) (*process, error) {
	return find(m.processes, "process", name, "spawn %s")
}

func (m *monitor) sem(name string) (sys.Sem, error) {
	if m.isMutex(name) {
		return sys.Sem{}, fmt.Errorf("%s is a mutex, whose calls are lock and unlock", name)
	}
	return find(m.sems, "semaphore", name, "sem %s 0")
}

func (m *monitor) obey(c command.Command) error {
	switch c.Verb {
	case command.None:
		return nil
	case command.Help:
		fmt.Fprint(m.out, command.Usage())
		return nil
	case command.Table:
		return m.showTable(c.Names)
	case command.PS:
		m.showState(m.settle())
		return nil
	}

	actor, err := m.process(c.Actor)
	if err != nil {
		return err
	}
	if !stirs(actor.Process) {
		return fmt.Errorf("%s cannot make a call: it is %s", actor, m.describe(actor, nil))
	}
	o := &order{call: strings.ToUpper(string(c.Verb))}
	if len(c.Names) > 0 {
		o.call += "(" + strings.Join(c.Names, ", ") + ")"
	}
	if urgent := m.shutOutBy(actor); urgent != nil {
		fmt.Fprintf(m.out, "%s is ready, but makes no call: it gets no hart from the more urgent %s\n\n", actor, queue(urgent))
		return nil
	}
	switch c.Verb {
	case command.Sem, command.Wait, command.Signal:
		err = m.prepareSemCall(c, o)
	case command.Mutex, command.Lock, command.Unlock:
		err = m.prepareMutexCall(c, o)
	case command.Delete:
		if m.isMutex(c.Names[0]) {
			err = m.prepareMutexCall(c, o)
		} else {
			err = m.prepareSemCall(c, o)
		}
	case command.Priority:
		m.preparePriority(c, o)
	case command.Spawn:
		err = m.prepareSpawn(c, o)
	case command.Sleep:
		o.blocks, o.do = true, func() error { sys.Sleep(); return nil }
	case command.Exit:
		o.exits = true
		m.processes = slices.DeleteFunc(m.processes, func(p *process) bool { return p == actor })
	default:
		err = m.prepareProcessCall(c, o)
	}
	if err != nil {
		return err
	}
	m.tell(actor, o)
	rl := m.settle()
	m.showCall(actor, o)
	m.showState(rl)
	return nil
}

// checkNew says why there cannot be another semaphore or mutex of that name.
func (m *monitor) checkNew(name string) error {
	const again = "there is a %s %s already; to start it afresh, first: delete %[2]s"
	switch _, err := m.sem(name); {
	case err == nil:
		return fmt.Errorf(again, "semaphore", name)
	case m.isMutex(name):
		return fmt.Errorf(again, "mutex", name)
	case len(m.sems)+len(m.mutexes) == maxSems:
		return fmt.Errorf("the monitor shows %d semaphores and mutexes at most; delete one first", maxSems)
	}
	return nil
}

func (m *monitor) prepareSemCall(c command.Command, o *order) error {
	name := c.Names[0]
	s, err := m.sem(name)
	o.object = name
	switch {
	case c.Verb == command.Sem:
		o.call = "CREATE_SEM(" + name + ")"
		o.do = func() error {
			m.sems = append(m.sems, sys.CreateSem(name, c.Count))
			return nil
		}
		return m.checkNew(name)
	case err != nil:
		return err
	case c.Verb == command.Wait:
		o.blocks, o.do = true, func() error { return s.WaitFor(sys.Forever) }
	case c.Verb == command.Signal:
		o.do = func() error { s.Signal(); return nil }
	default:
		o.call = "DELETE_SEM(" + name + ")"
		o.do = func() error { s.Delete(); return nil }
		m.sems = slices.DeleteFunc(m.sems, func(other sys.Sem) bool { return other == s })
	}
	return nil
}

func (m *monitor) prepareSpawn(c command.Command, o *order) error {
	if len(m.processes)-1+len(c.Names) > maxProcesses {
		return fmt.Errorf("the monitor shows %d processes at most; tell one to exit first", maxProcesses)
	}
	for i, name := range c.Names {
		if _, err := m.process(name); err == nil || slices.Contains(c.Names[:i], name) {
			return fmt.Errorf("two processes cannot both be called %s; choose another name", name)
		}
	}
	o.do = func() error {
		priority, _ := sys.Self().Priority()
		if c.Actor == command.Monitor {
			priority = 0
		}
		var spawned []*process
		for _, name := range c.Names {
			p := &process{parent: c.Actor}
			p.Process = sys.SpawnAt(name, priority, func() { p.serve(m.done) })
			spawned = append(spawned, p)
		}
		m.spawned.Store(&spawned)
		return nil
	}
	return nil
}

func (m *monitor) prepareProcessCall(c command.Command, o *order) error {
	target, err := m.process(c.Names[0])
	if err != nil {
		return err
	}
	o.do = func() error {
		switch c.Verb {
		case command.Suspend:
			return sys.Suspend(target.Process)
		case command.Resume:
			return sys.Resume(target.Process)
		}
		sys.Wakeup(target.Process)
		return nil
	}
	return nil
}

// explain puts an error of package sys in the monitor's words.
func explain(err error) string {
	switch {
	case errors.Is(err, sys.ErrNotParent):
		return "ErrNotParent: only an ancestor may suspend or resume a process"
	case errors.Is(err, sys.ErrState):
		return "ErrState: the process is in that state already"
	case errors.Is(err, sys.ErrDeleted):
		return "ErrDeleted: it is gone, and the wait was in vain"
	case errors.Is(err, sys.ErrNotOwner):
		return "ErrNotOwner: only its owner may unlock a mutex"
	}
	return err.Error()
}
