//go:build riscv64

package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"pvos/internal/abi/command"
	"pvos/sys"
)

// More than this would not fit a screen.
const maxProcesses, maxSems = 32, 32

type monitor struct {
	out       io.Writer
	processes []*process // main first
	sems      []sys.Sem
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
	if state := actor.State(); state != sys.Ready && state != sys.Running {
		return fmt.Errorf("%s cannot make a call: it is %s", actor, m.describe(actor))
	}
	o := &order{call: strings.ToUpper(string(c.Verb))}
	if len(c.Names) > 0 {
		o.call += "(" + strings.Join(c.Names, ", ") + ")"
	}
	var sem *sys.Sem
	switch c.Verb {
	case command.Sem, command.Wait, command.Signal, command.Delete:
		sem, err = m.prepareSemCall(c, o)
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
	m.showCall(actor, o, sem)
	m.showState(rl)
	return nil
}

// prepareSemCall fills in o, and returns where the semaphore will be once o is done.
func (m *monitor) prepareSemCall(c command.Command, o *order) (*sys.Sem, error) {
	name := c.Names[0]
	s, err := m.sem(name)
	switch {
	case c.Verb == command.Sem && err == nil:
		return nil, fmt.Errorf("there is a semaphore %s already; to start it afresh, first: delete %s", name, name)
	case c.Verb == command.Sem && len(m.sems) == maxSems:
		return nil, fmt.Errorf("the monitor shows %d semaphores at most; delete one first", maxSems)
	case c.Verb == command.Sem:
		o.call = "CREATE_SEM(" + name + ")"
		o.do = func() error {
			s = sys.CreateSem(name, c.Count)
			m.sems = append(m.sems, s)
			return nil
		}
	case err != nil:
		return nil, err
	case c.Verb == command.Wait:
		o.blocks, o.do = true, func() error { return s.WaitFor(sys.Forever) }
	case c.Verb == command.Signal:
		o.do = func() error { s.Signal(); return nil }
	default:
		o.call = "DELETE_SEM(" + name + ")"
		o.do = func() error { s.Delete(); return nil }
		m.sems = slices.DeleteFunc(m.sems, func(other sys.Sem) bool { return other == s })
	}
	return &s, nil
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
		for _, name := range c.Names {
			p := &process{parent: c.Actor}
			p.Process = sys.Spawn(name, func() { p.serve(m.done) })
			m.processes = append(m.processes, p)
		}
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
		return "ErrDeleted: the semaphore is gone, and there was no pass"
	}
	return err.Error()
}
