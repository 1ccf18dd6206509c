package main

import (
	"strconv"
	"strings"
)

// A model is the kernel as the lecture and the manual describe it, one call at a
// time. A queue is a letter for each process, so that a model can be copied.
type model struct {
	results [cast]string
	sems    [2]struct {
		count   int
		queue   string
		deleted bool
	}
	mutex struct {
		owner, queue string
		deleted      bool
	}
	priority                             [cast]int
	sleeping, wakeups, suspended, exited [cast]bool
	joiners                              [cast]string
}

const (
	ok       = "ok"
	deleted  = "deleted"
	timedOut = "timed out"
	refused  = "refused"
)

func named(letter rune) who { return who(strings.IndexRune("ABTU", letter)) }

// release ends the waits of all on a queue.
func (m *model) release(queue *string, result string) {
	for _, p := range *queue {
		m.results[named(p)] = result
	}
	*queue = ""
}

// leave takes p off a queue, and reports whether it was there.
func (m *model) leave(queue *string, p who, result string) bool {
	before, after, found := strings.Cut(*queue, p.String())
	if found {
		*queue, m.results[p] = before+after, result
	}
	return found
}

func (m *model) signal(i int) string {
	s := &m.sems[i]
	if s.deleted {
		return deleted
	} else if s.count++; s.count <= 0 {
		m.leave(&s.queue, named(rune(s.queue[0])), ok)
	}
	return ok
}

func (m *model) inspect(i int) string {
	if m.sems[i].deleted {
		return deleted
	}
	return strconv.Itoa(m.sems[i].count) + m.sems[i].queue
}

// byUrgency returns the mutex's waiters in the order in which they get it.
func (m *model) byUrgency() (queue string) {
	for priority := 3; priority >= 0; priority-- {
		for _, p := range m.mutex.queue {
			if m.priority[named(p)] == priority {
				queue += string(p)
			}
		}
	}
	return queue
}

func (m *model) inspectMutex() string {
	if m.mutex.deleted {
		return deleted
	}
	return m.mutex.owner + m.byUrgency()
}

func (m *model) observe() outcome {
	return outcome{m.results, m.suspended, [2]string{m.inspect(0), m.inspect(1)}, m.inspectMutex(), m.wakeups}
}
