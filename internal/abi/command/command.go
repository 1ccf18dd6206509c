// Package command parses the lines that are typed at pvos monitor. It knows
// nothing of the kernel, so it runs in the guest and is tested on the host.
package command

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"pvos/internal/abi"
)

// A Verb says what a Command does.
type Verb string

// The verbs. None is that of a blank line or a comment.
const (
	None     Verb = ""
	Sem      Verb = "sem"
	Spawn    Verb = "spawn"
	Wait     Verb = "wait"
	Signal   Verb = "signal"
	Delete   Verb = "delete"
	Sleep    Verb = "sleep"
	Wakeup   Verb = "wakeup"
	Suspend  Verb = "suspend"
	Resume   Verb = "resume"
	Exit     Verb = "exit"
	Mutex    Verb = "mutex"
	Lock     Verb = "lock"
	Unlock   Verb = "unlock"
	Priority Verb = "priority"
	PS       Verb = "ps"
	Table    Verb = "table"
	Help     Verb = "help"
	Quit     Verb = "quit"
)

// isName says whether a verb may be a name too, as in "sem mutex 1".
func (v Verb) isName() bool { return v == Mutex || v == Lock || v == Unlock || v == Priority }

// MaxPriority leaves the highest of all to the monitor.
const MaxPriority = int(abi.MaxPriority) - 1

// Monitor is the name of the process that reads the commands.
const Monitor = "main"

// Prompt stands before each command on the screen.
const Prompt = "pvos> "

// MaxName is the most bytes in a name.
const MaxName = 32

// A Command is a line that makes sense, whether or not its names exist.
type Command struct {
	Actor string // the process that is to make the call
	Verb  Verb
	Names []string
	Count int // a new semaphore's, or the priority
}

// An actors says who may be told to do something.
type actors uint8

const (
	anyone    actors = iota
	notMain          // main would never come back for the next command
	noProcess        // it is not a kernel call
)

type syntax struct {
	verb     Verb
	aliases  []string
	by       actors
	min, max int // arguments
	example  string
	help     string
}

var grammar = []syntax{
	{Sem, []string{"create", "create_sem"}, anyone, 2, 2, "sem s 1", "create the semaphore s with the count 1"},
	{Spawn, []string{"proc", "process"}, anyone, 1, 32, "spawn P1 P2", "create processes; P1 spawn P3 makes a child of P1"},
	{Wait, nil, notMain, 1, 1, "P1 wait s", "WAIT; also written P1 WAIT(s)"},
	{Signal, nil, anyone, 1, 1, "P1 signal s", "SIGNAL"},
	{Delete, []string{"delete_sem"}, anyone, 1, 1, "P1 delete s", "DELETE_SEM, or the same for a mutex"},
	{Sleep, nil, notMain, 0, 0, "P1 sleep", "SLEEP"},
	{Wakeup, []string{"wake"}, anyone, 1, 1, "P2 wakeup P1", "WAKEUP; wake is the same"},
	{Suspend, nil, anyone, 1, 1, "suspend P1", "SUSPEND, which only an ancestor may do"},
	{Resume, nil, anyone, 1, 1, "resume P1", "RESUME, likewise"},
	{Exit, nil, notMain, 0, 0, "P1 exit", "end the process"},
	{Mutex, nil, anyone, 1, 1, "mutex m", "create a mutex, whose owner inherits its waiters' priority"},
	{Lock, nil, notMain, 1, 1, "P1 lock m", "take the mutex, or wait for it"},
	{Unlock, nil, notMain, 1, 1, "P1 unlock m", "free it, or hand it to its most urgent waiter"},
	{Priority, nil, notMain, 1, 1, "P1 priority 5", "set the process's own priority; higher is more urgent"},
	{PS, []string{"show", "sems", "rl"}, noProcess, 0, 0, "ps", "show the processes, the semaphores, the mutexes and RL"},
	{Table, nil, noProcess, 0, 1, "table s", "the count and queue after each call on s, or on any"},
	{Help, []string{"?"}, noProcess, 0, 1, "help", "this list"},
	{Quit, nil, noProcess, 0, 0, "quit", "power off, as Ctrl-D does"},
}

// Usage lists the commands.
func Usage() string {
	var text strings.Builder
	for _, s := range grammar {
		fmt.Fprintf(&text, "  %-15s%s\n", s.example, s.help)
	}
	text.WriteString("A call with no process in front is made by main, the monitor itself, which is\n" +
		"an ancestor of every process. A # starts a comment.\n")
	return text.String()
}

func lookup(word string) (syntax, bool) {
	word = strings.ToLower(word)
	i := slices.IndexFunc(grammar, func(s syntax) bool { return string(s.verb) == word || slices.Contains(s.aliases, word) })
	if i < 0 {
		return syntax{}, false
	}
	return grammar[i], true
}

// Parse reads one line. Its errors say how to mend the line.
func Parse(line string) (Command, error) {
	line, _, _ = strings.Cut(line, "#")
	// Punctuation is spacing, so the lecture's notation can be typed as it stands.
	words := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()[],:;\ufeff", r) })
	if len(words) == 0 {
		return Command{}, nil
	}
	c, args := Command{Actor: Monitor}, words[1:]
	s, ok := lookup(words[0])
	if len(words) > 1 {
		if second, isVerb := lookup(words[1]); !ok || s.verb.isName() && isVerb && len(words)-2 >= second.min {
			c.Actor, args, s, ok = words[0], words[2:], second, isVerb
		}
	}
	if !ok {
		return Command{}, unknown(words)
	}
	c.Verb = s.verb
	switch {
	case s.verb == Exit && len(words) == 1:
		c.Verb = Quit
	case s.by == notMain && c.Actor == Monitor:
		return Command{}, fmt.Errorf("main has to stay free to read commands, so name a process first, as in: %s", s.example)
	case s.by == noProcess && c.Actor != Monitor, len(args) < s.min, len(args) > s.max:
		return Command{}, fmt.Errorf("write %s like this: %s", s.verb, s.example)
	case s.verb == Help:
		args = nil
	case s.verb == Sem:
		count, err := strconv.Atoi(args[1])
		if err != nil || count < 0 || count > abi.MaxCount {
			return Command{}, fmt.Errorf("a count is a whole number from 0 to %d, as in: %s", abi.MaxCount, s.example)
		}
		c.Count, args = count, args[:1]
	case s.verb == Priority:
		priority, err := strconv.Atoi(args[0])
		if err != nil || priority < int(abi.MinPriority) || priority > MaxPriority {
			return Command{}, fmt.Errorf("a priority is a whole number from %d to %d, as in: %s", abi.MinPriority, MaxPriority, s.example)
		}
		c.Count, args = priority, nil
	}
	for _, name := range append([]string{c.Actor}, args...) {
		if err := checkName(name); err != nil {
			return Command{}, err
		}
	}
	c.Names = append(c.Names, args...)
	return c, nil
}

func checkName(name string) error {
	odd := func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) && r != '_' && r != '-'
	}
	if len(name) > MaxName || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("%s cannot be a name: use letters, digits, _ and -, up to %d bytes", quote(name), MaxName)
	}
	if s, isVerb := lookup(name); isVerb && !s.verb.isName() {
		return fmt.Errorf("%s is a command, so it cannot be a name", name)
	}
	return nil
}

func unknown(words []string) error {
	for _, word := range words[:min(2, len(words))] {
		for _, s := range grammar {
			if len(word) > 2 && oneSlipApart(strings.ToLower(word), string(s.verb)) {
				return fmt.Errorf("%s is not a command; did you mean %s?", quote(word), s.verb)
			}
		}
	}
	return errors.New("there is no command in " + quote(strings.Join(words, " ")) + "; help lists them")
}

// oneSlipApart reports whether a is b but for a letter added, left out,
// mistyped, or swapped with the next.
func oneSlipApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" {
		return len(a)+len(b) == 1
	}
	swapped := len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && a[2:] == b[2:]
	return swapped || a[1:] == b || a == b[1:] || a[1:] == b[1:]
}

func quote(text string) string {
	if len(text) > 2*MaxName {
		text = strings.ToValidUTF8(text[:2*MaxName], "") + "..."
	}
	return strconv.Quote(text)
}
