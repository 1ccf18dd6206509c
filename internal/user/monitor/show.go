//go:build riscv64

package main

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"pvos/internal/display"
	"pvos/sys"
)

// maxRows is how many rows the command table remembers.
const maxRows = 1000

// A row is one line of the lecture's table.
type row struct{ sem, cells string }

func queue(list []sys.Process) string {
	var names []string
	for _, p := range list {
		names = append(names, p.String())
	}
	return display.Queue(names)
}

// cells returns a semaphore's count or a mutex's owner, and the queue.
func (m *monitor) cells(name string) string {
	if s, err := m.sem(name); err == nil {
		count, waiters := s.Inspect()
		return fmt.Sprintf("%d\t%s", count, queue(waiters))
	}
	mutex, err := m.mutex(name)
	if err != nil {
		return "-\t()"
	}
	owner, waiters := mutex.Inspect()
	if owner == (sys.Process{}) {
		return "free\t()"
	}
	return fmt.Sprintf("owner %s\t%s", owner, queue(waiters))
}

// showCall prints the call just made, and the earlier calls that it let return.
func (m *monitor) showCall(actor *process, o *order) {
	cells := actor.String() + "\t" + o.call
	if o.object != "" && o.err == nil {
		cells += "\t" + m.cells(o.object)
		m.rows = append(m.rows[max(0, len(m.rows)+1-maxRows):], row{o.object, cells})
	}
	if !o.blocks && o.err != nil {
		cells += "\tfails with " + explain(o.err)
	}
	fmt.Fprintln(m.out, strings.ReplaceAll(cells, "\t", "  "))

	for _, p := range m.processes {
		if p.last == nil || p.order.Load() != nil {
			continue
		}
		switch {
		case p.last == o && !o.blocks:
		case p.last.err != nil:
			fmt.Fprintf(m.out, "%s returns from %s with %s\n", p, p.last.call, explain(p.last.err))
		case p.last == o:
			fmt.Fprintf(m.out, "%s returns from %s at once\n", p, o.call)
		default:
			fmt.Fprintf(m.out, "%s returns from %s\n", p, p.last.call)
		}
		p.last = nil
	}
}

// describe returns p's state, and whose queue it is in. Whether it is ready or
// running goes by rl, because that changes all the time on other harts.
func (m *monitor) describe(p *process, rl []sys.Process) string {
	state := strings.ToLower(p.State().String())
	switch on := m.awaited(p); {
	case slices.Contains(rl, p.Process):
		return "ready"
	case stirs(p.Process):
		return "running"
	case on == "":
		return state
	case p.State() == sys.Suspended:
		return state + ", waiting on " + on
	default:
		return state + " on " + on
	}
}

func (m *monitor) awaited(p *process) string {
	for _, s := range m.sems {
		if _, waiters := s.Inspect(); slices.Contains(waiters, p.Process) {
			return s.String()
		}
	}
	for _, mutex := range m.mutexes {
		if _, waiters := mutex.Inspect(); slices.Contains(waiters, p.Process) {
			return mutex.String()
		}
	}
	return ""
}

// priorityCell is empty until a priority is set.
func (m *monitor) priorityCell(p *process) string {
	switch own, effective := p.Priority(); {
	case !m.ranked:
		return ""
	case own == effective:
		return fmt.Sprintf("%d\t", own)
	default:
		return fmt.Sprintf("%d, inherits %d\t", own, effective)
	}
}

func (m *monitor) showState(rl []sys.Process) {
	bit := map[bool]int{true: 1}
	w := tabwriter.NewWriter(m.out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\n    process\tparent\tstate\t%swaiting bit\twakeup-waiting bit\n", map[bool]string{true: "priority\t"}[m.ranked])
	for _, p := range m.processes {
		waiting, wakeupWaiting := p.Bits()
		fmt.Fprintf(w, "    %s\t%s\t%s\t%s%d\t%d\n", p, p.parent, m.describe(p, rl), m.priorityCell(p), bit[waiting], bit[wakeupWaiting])
	}
	if len(m.sems) > 0 {
		fmt.Fprint(w, "\n    semaphore\tcount\tqueue\n")
	}
	for _, s := range m.sems {
		count, waiters := s.Inspect()
		fmt.Fprintf(w, "    %s\t%5d\t%s\n", s, count, queue(waiters))
	}
	if len(m.mutexes) > 0 {
		fmt.Fprint(w, "\n    mutex\towner\tqueue\n")
	}
	for _, mutex := range m.mutexes {
		fmt.Fprintf(w, "    %s\t%s\n", mutex, strings.TrimPrefix(m.cells(mutex.String()), "owner "))
	}
	fmt.Fprintf(w, "\n    RL  %s\n\n", queue(rl))
	w.Flush()
}

// showTable prints the rows of the semaphore or mutex named, or all if none is.
func (m *monitor) showTable(names []string) error {
	rows := slices.DeleteFunc(slices.Clone(m.rows), func(r row) bool { return len(names) > 0 && r.sem != names[0] })
	if len(rows) == 0 && len(names) > 0 {
		if _, err := m.sem(names[0]); err != nil {
			return err
		}
	}
	w := tabwriter.NewWriter(m.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "process\tcall\tcount\tqueue")
	for _, r := range rows {
		cells := strings.Split(r.cells, "\t")
		fmt.Fprintf(w, "%s\t%s\t%5s\t%s\n", cells[0], cells[1], cells[2], cells[3])
	}
	return w.Flush()
}
