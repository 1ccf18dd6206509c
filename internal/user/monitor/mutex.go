//go:build riscv64

package main

import (
	"fmt"
	"slices"

	"pvos/internal/abi/command"
	"pvos/sys"
)

func (m *monitor) isMutex(name string) bool {
	return slices.ContainsFunc(m.mutexes, func(mutex sys.Mutex) bool { return mutex.String() == name })
}

func (m *monitor) mutex(name string) (sys.Mutex, error) {
	if _, err := m.sem(name); err == nil {
		return sys.Mutex{}, fmt.Errorf("%s is a semaphore, whose calls are wait and signal", name)
	}
	return find(m.mutexes, "mutex", name, "mutex %s")
}

func (m *monitor) prepareMutexCall(c command.Command, o *order) error {
	name := c.Names[0]
	mutex, err := m.mutex(name)
	o.object = name
	switch {
	case c.Verb == command.Mutex:
		o.call = "CREATE_MUTEX(" + name + ")"
		o.do = func() error {
			m.mutexes = append(m.mutexes, sys.CreateMutex(name))
			return nil
		}
		return m.checkNew(name)
	case err != nil:
		return err
	case c.Verb == command.Lock:
		o.blocks, o.do = true, func() error { return mutex.LockFor(sys.Forever) }
	case c.Verb == command.Unlock:
		o.do = func() error { mutex.Unlock(); return nil }
	default:
		o.call = "DELETE_MUTEX(" + name + ")"
		o.do = func() error { mutex.Delete(); return nil }
		m.mutexes = slices.DeleteFunc(m.mutexes, func(other sys.Mutex) bool { return other == mutex })
	}
	return nil
}

// preparePriority also raises main, which must still get a hart for the next command.
func (m *monitor) preparePriority(c command.Command, o *order) {
	m.ranked = true
	sys.SetPriority(command.MaxPriority + 1)
	o.call = fmt.Sprintf("SET_PRIORITY(%d)", c.Count)
	o.do = func() error { sys.SetPriority(c.Count); return nil }
}

// shutOutBy returns the more urgent processes, if they leave no hart for p.
func (m *monitor) shutOutBy(p *process) (urgent []sys.Process) {
	if !m.ranked {
		return nil
	}
	_, priority := p.Priority()
	for _, other := range m.processes[1:] {
		if _, theirs := other.Priority(); theirs > priority && stirs(other.Process) {
			urgent = append(urgent, other.Process)
		}
	}
	if len(urgent) < sys.Harts() {
		return nil
	}
	return urgent
}
