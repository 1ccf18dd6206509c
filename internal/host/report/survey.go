package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
	"pvos/internal/host/subject"
	"pvos/qemu"
)

// A survey joins the kernel's records to the runtime's dump.
type survey struct {
	live       []*process
	processes  map[abi.Handle]*process // the exited too
	sems       map[abi.Handle]*sem
	goroutines []*goroutine  // the program's, other than its processes
	subjects   subjectFinder // nil if there is no source
}

type process struct {
	abi.ProcessRecord
	name      string
	goroutine *goroutine // nil if the dump has none
}

type sem struct {
	qemu.Sem
	name string
}

func (r *report) survey() *survey {
	s := &survey{processes: map[abi.Handle]*process{}, sems: map[abi.Handle]*sem{}}
	if img, ok := r.program.(*image.Image); ok {
		s.subjects = subject.NewIndex(img)
	}
	dump := parseDump(string(r.outcome.Stacks), r)
	var processNames, semNames display.Names
	for _, record := range slices.SortedStableFunc(slices.Values(r.outcome.Processes), mainThenByName) {
		p := &process{ProcessRecord: record, name: display.Name(record.Name)}
		s.processes[p.Handle] = p
		if p.State == abi.Exited {
			continue
		}
		p.name = processNames.Take(p.name)
		s.live = append(s.live, p)
		isIts := func(g *goroutine) bool { return p.Parent == 0 && g.id == 1 || p.Goroutine != 0 && g.g == p.Goroutine }
		if i := slices.IndexFunc(dump, isIts); i >= 0 {
			p.goroutine = dump[i]
			dump = slices.Delete(dump, i, i+1)
		}
	}
	for _, record := range r.outcome.Sems {
		s.sems[record.Handle] = &sem{record, semNames.Take(display.Name(record.Name))}
	}
	s.goroutines = slices.DeleteFunc(dump, func(g *goroutine) bool { return len(g.own) == 0 && !g.creator.Own })
	slices.SortStableFunc(s.goroutines, func(a, b *goroutine) int { return cmp.Compare(a.id, b.id) })
	return s
}

// mainThenByName puts P9 before P10. The kernel's order, by TCB, is one of chance.
func mainThenByName(a, b abi.ProcessRecord) int {
	x, y := a.Name.String(), b.Name.String()
	stem := func(name string) string { return strings.TrimRight(name, "0123456789") }
	return cmp.Or(cmp.Compare(min(a.Parent, 1), min(b.Parent, 1)), cmp.Compare(stem(x), stem(y)), len(x)-len(y), cmp.Compare(x, y))
}

func (s *survey) nameOf(h abi.Handle) string {
	p := s.processes[h]
	switch {
	case p == nil:
		return "a process that has exited"
	case p.State == abi.Exited:
		return p.name + ", which has exited"
	}
	return p.name
}

// waitingFor describes p's wait in a kernel call, or returns "".
func (s *survey) waitingFor(p *process) string {
	limit := ""
	if p.Timed {
		limit = " with a time limit"
	}
	switch sem := s.sems[p.Object]; {
	case p.Reason == abi.OnSemaphore && sem == nil:
		return "waiting on a semaphore whose queue it is not in"
	case p.Reason == abi.OnSemaphore:
		words := "waiting on semaphore " + sem.name + limit
		if sem.LastPassed == 0 {
			return words + ", which nobody has passed"
		}
		return words + ", last passed by " + s.nameOf(sem.LastPassed)
	case p.Reason == abi.OnMutex && sem == nil:
		return "waiting for a mutex whose queue it is not in"
	case p.Reason == abi.OnMutex:
		return "waiting for mutex " + sem.name + limit + ", owned by " + s.nameOf(sem.LastPassed)
	case p.Reason == abi.OnJoin:
		return "waiting to join " + s.nameOf(p.Object)
	case p.Reason == abi.OnDelay:
		return "waiting for a Delay to end"
	case p.Reason == abi.OnWakeup:
		return "sleeping until a Wakeup"
	}
	return ""
}

// doing completes the sentence "It is ...".
func (r *report) doing(s *survey, p *process) string {
	words := s.waitingFor(p)
	if g := p.goroutine; words == "" && g != nil {
		// Whether it runs the kernel knows best: the dump was made a little later.
		if active := g.status == "running" || g.status == "runnable" || g.status == "syscall"; p.InRuntime || !active {
			words = g.doing(r, s.subjects)
		}
	}
	switch {
	case p.State == abi.Suspended:
		suspended := "suspended until " + s.ancestors(p) + " resumes it"
		if strings.HasPrefix(words, "waiting") || p.Reason != abi.NotWaiting {
			suspended += ", and also " + words
		}
		return suspended
	case words != "":
		return words
	case p.State == abi.Running:
		return fmt.Sprint("running on hart ", p.Hart)
	case p.InRuntime:
		return "held by Go's runtime"
	}
	return "ready to run"
}

// priorityOf follows a process's name, unless all have priority 0.
func (s *survey) priorityOf(p *process) string {
	switch {
	case !slices.ContainsFunc(s.live, func(p *process) bool { return p.Own != 0 }):
		return ""
	case p.Effective != p.Own:
		return fmt.Sprintf(" (priority %d, raised to %d)", p.Own, p.Effective)
	}
	return fmt.Sprintf(" (priority %d)", p.Own)
}

func (s *survey) ancestors(p *process) string {
	var names []string
	for a := s.processes[p.Parent]; a != nil && len(names) < len(s.live); a = s.processes[a.Parent] {
		names = append(names, a.name)
	}
	return cmp.Or(strings.Join(names, " or "), "an ancestor")
}

// where returns p's place in the program's own code, and the calls that led there.
func (r *report) where(p *process) []image.Location {
	if p.goroutine != nil && len(p.goroutine.own) > 0 {
		return p.goroutine.own
	}
	if fault := r.outcome.Fault; fault != nil && p.PC == fault.PC { // the hart's backtrace has that
		return nil
	} else if p.Reason != abi.NotWaiting {
		return []image.Location{r.Locate(p.Site - 1)}
	}
	if at := r.Locate(p.PC); at.Own || p.Site == 0 || !strings.HasPrefix(at.Func, "pvos/sys.") {
		return []image.Location{at}
	}
	return []image.Location{r.Locate(p.Site - 1)}
}

// maxCallers is how many lines of a call chain are shown: enough to lead out
// of a student's own Lock or Put to the one that called it.
const maxCallers = 3

// A group is those that do the same thing at the same place.
type group struct {
	doing string
	where [maxCallers]image.Location
	start image.Location // of a plain goroutine
}

// listing prints what everyone is doing, then the semaphores that have a queue.
func (r *report) listing(s *survey) {
	var groups []group
	members := map[group][]string{}
	add := func(name, doing string, where []image.Location, start image.Location) {
		g := group{doing: doing, start: start}
		copy(g.where[:], where)
		if members[g] == nil {
			groups = append(groups, g)
		}
		members[g] = append(members[g], name)
	}
	for _, p := range s.live {
		add(p.name+s.priorityOf(p), r.doing(s, p), r.where(p), image.Location{})
	}
	for _, g := range s.goroutines {
		add(fmt.Sprint("goroutine ", g.id), g.doing(r, s.subjects), g.own, g.creator)
	}

	r.printf("\n")
	for _, g := range groups {
		names, verb := members[g], "is"
		if len(names) > 1 {
			verb = "are each"
		}
		r.printf("  %s %s %s\n", strings.Join(abridge(names), ", "), verb, g.doing)
		r.line("", g.where[0])
		for _, caller := range g.where[1:] {
			r.line("called from ", caller)
		}
		r.line("started at ", g.start)
	}
	sems := slices.DeleteFunc(slices.Clone(r.outcome.Sems), func(s qemu.Sem) bool { return s.Handle.IsMutex() })
	if len(sems) == 0 {
		return
	}
	table := tabwriter.NewWriter(r, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\n  semaphore\tinitial\tcount\tqueue\n")
	for _, record := range sems {
		var queue []string
		for _, h := range record.Queue {
			queue = append(queue, s.nameOf(h))
		}
		fmt.Fprintf(table, "  %s\t%7d\t%5d\t%s\n", s.sems[record.Handle].name, record.Initial, record.Count, display.Queue(abridge(queue)))
	}
	table.Flush()
}

// abridge keeps a crowd from pushing the rest of the report off the screen.
func abridge(names []string) []string {
	const most = 16
	return display.Abridge(names, most)
}
