//go:build riscv64

package main

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"pvos/internal/host/display"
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

// showCall prints the call just made, and the earlier calls that it let return.
func (m *monitor) showCall(actor *process, o *order, sem *sys.Sem) {
	cells := actor.String() + "\t" + o.call
	if sem != nil && o.err == nil {
		if slices.Contains(m.sems, *sem) {
			count, waiters := sem.Inspect()
			cells += fmt.Sprintf("\t%d\t%s", count, queue(waiters))
		} else {
			cells += "\t-\t()"
		}
		m.rows = append(m.rows[max(0, len(m.rows)+1-maxRows):], row{sem.String(), cells})
	}
	if !o.blocks && o.err != nil {
		cells += "\tfails with " + explain(o.err)
	}
	fmt.Fprintln(m.out, strings.ReplaceAll(cells, "\t", "  "))

	for _, p := range m.processes {
		if p.last == nil || p.order.Load() != nil {
			continue
		}
		if p.last.err != nil {
			fmt.Fprintf(m.out, "%s returns from %s with %s\n", p, p.last.call, explain(p.last.err))
		} else if p.last == o {
			fmt.Fprintf(m.out, "%s returns from %s at once\n", p, o.call)
		} else {
			fmt.Fprintf(m.out, "%s returns from %s\n", p, p.last.call)
		}
		p.last = nil
	}
}

// describe returns p's state, and the semaphore whose queue it is in.
func (m *monitor) describe(p *process) string {
	state := strings.ToLower(p.State().String())
	for _, s := range m.sems {
		if _, waiters := s.Inspect(); slices.Contains(waiters, p.Process) {
			if p.State() == sys.Suspended {
				state += ", waiting"
			}
			return state + " on " + s.String()
		}
	}
	return state
}

func (m *monitor) showState(rl []sys.Process) {
	bit := map[bool]int{true: 1}
	w := tabwriter.NewWriter(m.out, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, "\n    process\tparent\tstate\twaiting bit\twakeup-waiting bit\n")
	for _, p := range m.processes {
		waiting, wakeupWaiting := p.Bits()
		fmt.Fprintf(w, "    %s\t%s\t%s\t%d\t%d\n", p, p.parent, m.describe(p), bit[waiting], bit[wakeupWaiting])
	}
	if len(m.sems) > 0 {
		fmt.Fprint(w, "\n    semaphore\tcount\tqueue\n")
	}
	for _, s := range m.sems {
		count, waiters := s.Inspect()
		fmt.Fprintf(w, "    %s\t%5d\t%s\n", s, count, queue(waiters))
	}
	fmt.Fprintf(w, "\n    RL  %s\n\n", queue(rl))
	w.Flush()
}

// showTable prints the rows of the semaphore named, or all if none is.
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
