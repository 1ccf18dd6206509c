package report

import (
	"regexp"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
	"pvos/internal/host/subject"
)

// A goroutine is one entry of the Go runtime's dump.
type goroutine struct {
	id      int
	g       abi.Addr
	status  string           // the runtime's word for it, such as "chan receive"
	own     []image.Location // its frames in the program's code, innermost first
	creator image.Location   // the go statement
	mutex   abi.Addr         // the sync.Mutex that it waits for

	inLibrary bool // there is one between its own innermost frame and the wait
}

var (
	headerLine  = regexp.MustCompile(`^goroutine (\d+) (?:gp=(0x[0-9a-f]+) )?[^\[]*\[([^,\]]*)`)
	fileLine    = regexp.MustCompile(`^\t(.+):(\d+)(?: \+0x[0-9a-f]+)?(?: fp=.*)?$`)
	waitingFile = regexp.MustCompile(`^(runtime|sync|internal/sync)/`)
	mutexCall   = regexp.MustCompile(`sync\.\(\*Mutex\)\.lockSlow\((0x[0-9a-f]+)\)$`)
)

// parseDump reads what it can: the dump of a program in trouble may be cut short.
func parseDump(dump string, p program) []*goroutine {
	var all []*goroutine
	g, call := &goroutine{}, ""
	for line := range strings.SplitSeq(dump, "\n") {
		if m := headerLine.FindStringSubmatch(line); m != nil {
			g = &goroutine{g: parseAddr(m[2]), status: strings.TrimSuffix(m[3], " (scan)")}
			if g.id, _ = strconv.Atoi(m[1]); g.id != 0 { // 0 is a thread's own stack
				all = append(all, g)
			}
		} else if m := fileLine.FindStringSubmatch(line); m != nil {
			at := p.File(m[1])
			at.Line, _ = strconv.Atoi(m[2])
			if strings.HasPrefix(call, "created by ") {
				g.creator = at
			} else if at.Own {
				g.own = append(g.own, at)
			} else if len(g.own) == 0 && !waitingFile.MatchString(m[1]) {
				g.inLibrary = true
			}
		} else if m := mutexCall.FindStringSubmatch(line); m != nil {
			g.mutex = parseAddr(m[1])
		}
		call = line
	}
	return all
}

func parseAddr(hex string) abi.Addr {
	n, _ := strconv.ParseUint(hex, 0, 64)
	return abi.Addr(n)
}

var statusWords = map[string]string{
	"chan receive":            "waiting to receive from a channel",
	"chan send":               "waiting to send on a channel",
	"chan receive (nil chan)": "waiting to receive from a nil channel, which never delivers",
	"chan send (nil chan)":    "waiting to send on a nil channel, which never accepts",
	"select":                  "waiting in a select for one of its channels",
	"select (no cases)":       "waiting in an empty select, which never ends",
	"sync.Mutex.Lock":         "waiting to lock a sync.Mutex",
	"sync.RWMutex.Lock":       "waiting to lock a sync.RWMutex for writing",
	"sync.RWMutex.RLock":      "waiting to lock a sync.RWMutex for reading",
	"sync.WaitGroup.Wait":     "waiting for a sync.WaitGroup to reach zero",
	"sync.Cond.Wait":          "waiting for a sync.Cond to be signalled",
	"sleep":                   "in time.Sleep",
	"syscall":                 "waiting for input, or in another system call",
	"running":                 "running",
	"runnable":                "ready to run",
	"preempted":               "ready to run",
}

// A subjectFinder says what a line of the program acts on.
type subjectFinder interface {
	At(image.Location, subject.Kind) []subject.Subject
}

// doing completes the sentence "It is ...".
func (g *goroutine) doing(p program, subjects subjectFinder) string {
	words, ok := statusWords[g.status]
	if !ok {
		return "held by Go's runtime (" + g.status + ")"
	}
	if variable, ok := p.SymbolAt(g.mutex); ok {
		return words + ", in the variable " + strings.TrimPrefix(variable.Name, "main.")
	} else if names := g.awaited(subjects); len(names) > 0 {
		return words + ": " + display.Text(strings.Join(names, ", "))
	}
	return words
}

// awaited returns the program's names for what g waits for, if its own line does the waiting.
func (g *goroutine) awaited(subjects subjectFinder) (names []string) {
	if subjects == nil || len(g.own) == 0 || g.inLibrary {
		return nil
	}
	kind, method := subject.Channel, ""
	if strings.HasPrefix(g.status, "sync.") {
		kind, method = subject.Call, g.status[strings.LastIndex(g.status, ".")+1:]
	} else if !strings.HasPrefix(g.status, "chan ") && g.status != "select" {
		return nil
	}
	for _, s := range subjects.At(g.own[0], kind) {
		if s.Verb == method {
			names = append(names, s.Text)
		}
	}
	if len(names) > 1 && g.status != "select" {
		return nil
	}
	return names
}
