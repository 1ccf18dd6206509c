package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"pvos/internal/display"
	"pvos/internal/host/explore"
)

// widthOf returns how wide the text may be that goes to f.
func widthOf(f *os.File) int {
	const narrowest = 40
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return max(width, narrowest)
	}
	return explore.DefaultWidth
}

// wipeLine takes a line of progress off the terminal.
func wipeLine() { fmt.Fprint(os.Stderr, "\r\x1b[K") }

// writeFindings tells the result of a search, which is of one test if that is named.
func writeFindings(r *explore.Result, test, program string, args []string) {
	if test != "" {
		test = " " + test
	}
	switch {
	case r.Verdict != explore.OK:
		note("%s\n\n%s", r.Message, r.Story)
		words := []string{"pvos", "run", "-replay", r.Replay, program}
		if len(args) > 0 {
			words = append(append(words, "--"), args...)
		}
		fmt.Fprintf(os.Stderr, "To see it again, with its output (or with -table, -trace or `pvos debug`):\n  %s\n", display.Command(words...))
		return
	case r.Exhausted:
		note("ok%s: no failure in any schedule. The search is exhausted after running %d: the others differ from those "+
			"only in the order of steps that cannot affect each other. That does not cover %s",
			test, r.Schedules, strings.Join(r.Uncovered, "; "))
	default:
		note("ok%s: no failure in %d schedules. That is a sample, not a proof; -runs and -seed search further", test, r.Schedules)
		if len(r.Uncontrolled) > 0 {
			note("the explorer does not control:\n  %s", strings.Join(r.Uncontrolled, "\n  "))
		}
	}
	if r.CutShort > 0 {
		note("%d of those schedules were cut short: they had more processes and goroutines at once than the explorer can follow", r.CutShort)
	}
	if len(r.LeftBlocked) > 0 {
		note("left blocked when main returned, which -leaks would count as a failure if it is for ever: %s", explore.Summary(r.LeftBlocked))
	}
}

const findingsVersion = 1

// findings is what -json prints.
type findings struct {
	Version      int      `json:"version"`
	Verdict      string   `json:"verdict"`
	Schedules    int      `json:"schedules"`
	Exhausted    bool     `json:"exhausted"`
	Replay       string   `json:"replay,omitempty"`
	Message      string   `json:"message,omitempty"`
	Uncontrolled []string `json:"uncontrolled,omitempty"`
	Uncovered    []string `json:"uncovered,omitempty"`
	LeftBlocked  []string `json:"leftBlocked,omitempty"`
	Test         string   `json:"test,omitempty"`
}

func writeJSON(r *explore.Result, test string) error {
	f := findings{
		Version: findingsVersion, Verdict: r.Verdict.String(), Schedules: r.Schedules, Exhausted: r.Exhausted,
		Replay: r.Replay, Message: r.Message, Uncontrolled: r.Uncontrolled, Uncovered: r.Uncovered, Test: test,
	}
	for _, w := range r.LeftBlocked {
		f.LeftBlocked = append(f.LeftBlocked, w.String())
	}
	return json.NewEncoder(os.Stdout).Encode(f)
}
