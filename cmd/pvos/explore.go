package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/display"
	"pvos/internal/host/explore"
	"pvos/internal/host/lab"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "explore", operands: "PROGRAM [-- ARGS]", rank: 15,
		summary: "search a program's schedules for one that fails",
		details: `
It looks for a panic or failed Assert (status 2), a livelock (120), a deadlock
(121) and a data race (122), tells how the failure came about, and prints a
command that repeats it. The program's output is not shown, and it has no input.`,
		define: defineExplore,
	})
}

func defineExplore(flags *flag.FlagSet) action {
	var o explore.Options
	flags.IntVar(&o.Runs, "runs", explore.DefaultRuns, "run at most `N` schedules")
	flags.Uint64Var(&o.Seed, "seed", 0, "each `N` gives other randomized schedules")
	flags.IntVar(&o.Steps, "steps", explore.DefaultSteps, "a schedule of more than `N` steps is a livelock")
	flags.Func("shard", "run share `I/N` of the search, such as 1/4 to 4/4", func(text string) error {
		var rest string
		if n, _ := fmt.Sscanf(text, "%d/%d%s", &o.Shard, &o.Shards, &rest); n != 2 || o.Shards < 1 || o.Shard < 0 || o.Shard > o.Shards {
			return errors.New("give I/N with I from 1 to N, such as 2/4")
		}
		o.Shard = (o.Shard + o.Shards - 1) % o.Shards // so 0 to N-1 serves as well
		return nil
	})
	races := flags.Bool("races", true, "report data races; with -races=false, only what they lead to")
	asJSON := flags.Bool("json", false, "print the result as one JSON object, on standard output")

	return func(ctx context.Context, args arguments) (abi.Status, error) {
		program, err := args.one("PROGRAM")
		switch {
		case err != nil:
			return 0, err
		case o.Runs < 1:
			return 0, usageError(fmt.Sprintf("-runs %d: give 1 or more", o.Runs))
		case o.Steps < 1 || o.Steps > explore.MaxSteps:
			return 0, usageError(fmt.Sprintf("-steps %d: give from 1 to %d", o.Steps, explore.MaxSteps))
		}
		if _, err := qemu.Find(); err != nil {
			return 0, err
		}
		img, err := lab.Build(ctx, build.Options{Program: program, Instrument: true, Notes: os.Stderr})
		if err != nil {
			return 0, err
		}
		o.Args, o.IgnoreRaces = args.program, !*races
		terminal := term.IsTerminal(int(os.Stderr.Fd()))
		if terminal {
			o.Progress = func(n int) { fmt.Fprintf(os.Stderr, "\rexploring: %d of at most %d schedules", n, o.Runs) }
		}
		result, err := explore.Search(ctx, img, o)
		if terminal {
			fmt.Fprint(os.Stderr, "\r\x1b[K")
		}
		if err != nil {
			return 0, err
		}
		writeFindings(result, program, args.program)
		if *asJSON {
			err = writeJSON(result)
		}
		return result.Verdict.Status(), err
	}
}

func writeFindings(r *explore.Result, program string, args []string) {
	switch {
	case r.Verdict != explore.OK:
		note("%s\nFound in schedule %d:\n\n%s", r.Message, r.Schedules, r.Story)
		words := []string{"pvos", "run", "-replay", r.Replay, program}
		if len(args) > 0 {
			words = append(append(words, "--"), args...)
		}
		fmt.Fprintf(os.Stderr, "To see it again, also with -table or -trace out.html, or under `pvos debug`:\n  %s\n", display.Command(words...))
	case r.Exhausted:
		note("ok: no failure in any schedule. The search is exhausted after running %d: "+
			"the others differ from those only in the order of steps that cannot affect each other", r.Schedules)
	default:
		note("ok: no failure in %d schedules. That is a sample, not a proof; -runs and -seed search further", r.Schedules)
		if len(r.Uncontrolled) > 0 {
			note("the explorer does not control:\n  %s", strings.Join(r.Uncontrolled, "\n  "))
		}
	}
}

func writeJSON(r *explore.Result) error {
	return json.NewEncoder(os.Stdout).Encode(struct {
		Version      int      `json:"version"`
		Verdict      string   `json:"verdict"`
		Schedules    int      `json:"schedules"`
		Exhausted    bool     `json:"exhausted"`
		Replay       string   `json:"replay,omitempty"`
		Message      string   `json:"message,omitempty"`
		Uncontrolled []string `json:"uncontrolled,omitempty"`
	}{1, r.Verdict.String(), r.Schedules, r.Exhausted, r.Replay, r.Message, r.Uncontrolled})
}
