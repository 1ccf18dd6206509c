package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/term"

	"pvos/internal/abi"
	"pvos/internal/host/build"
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
command that repeats it. The program's output is not shown, and it has no input.

In a folder of tests it explores each by itself. One that fails is status 1.

With -harts it also looks for harts that collide in the kernel (122), a kernel
panic or a broken invariant (123), and harts that spin for ever (120).`,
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
	harts := flags.Int("harts", 1, "with `N` of 2 or more, explore the kernel too: so many harts interleave inside it")
	races := flags.Bool("races", true, "report data races; with -races=false, only what they lead to")
	flags.BoolVar(&o.Leaks, "leaks", false, "after main returns, let the others run on, and report any that is blocked for ever (121)")
	pattern := flags.String("run", "", "explore the folder's tests that match `REGEXP`")
	asJSON := flags.Bool("json", false, "print the result as one JSON object, on standard output")

	return func(ctx context.Context, args arguments) (abi.Status, error) {
		program, err := args.one("PROGRAM")
		machine := qemu.Config{Harts: *harts, MemMiB: qemu.DefaultMemMiB}
		switch unfit := machine.Check(); {
		case err != nil:
			return 0, err
		case unfit != nil:
			return 0, usageError(unfit.Error())
		case o.Runs < 1:
			return 0, usageError(fmt.Sprintf("-runs %d: give 1 or more", o.Runs))
		case o.Steps < 1 || o.Steps > explore.MaxSteps:
			return 0, usageError(fmt.Sprintf("-steps %d: give from 1 to %d", o.Steps, explore.MaxSteps))
		}
		if _, err := qemu.Find(); err != nil {
			return 0, err
		}
		o.Tests = isSet(flags, "run") || !lab.IsFolder(program) && build.OnlyTests(program)
		x := &exploration{program: program, tests: o.Tests, harts: *harts}
		if *harts > 1 {
			x.checks = lab.ToExplore(program)
		}
		if x.checks != nil && (o.Leaks || isSet(flags, "steps")) {
			return 0, usageError("-steps and -leaks are for a program's own steps, and in a kernel lab -harts explores only the kernel's; leave them out")
		}
		img, err := x.image(ctx)
		if err != nil {
			return 0, err
		}
		o.Args, o.IgnoreRaces, o.Width = args.program, !*races, widthOf(os.Stderr)
		var result *explore.Result
		var failed string
		if o.Tests {
			result, failed, err = exploreTests(ctx, x, explore.Tests(img), o, *pattern)
		} else if x.checks != nil && len(o.Args) == 0 {
			result, failed, err = exploreChecks(ctx, x, o, isSet(flags, "runs"))
		} else {
			result, err = search(ctx, x, o, "")
		}
		if result == nil {
			return 0, err
		}
		if *asJSON && (err == nil || result.Verdict != explore.OK) {
			err = errors.Join(err, writeJSON(result, failed))
		}
		return result.Verdict.Status(), err
	}
}

// search explores a program or one test, and tells what it finds, even if it is interrupted.
func search(ctx context.Context, x *exploration, o explore.Options, test string) (*explore.Result, error) {
	wipe := func() {}
	if term.IsTerminal(int(os.Stderr.Fd())) {
		o.Progress = func(n int) { fmt.Fprintf(os.Stderr, "\rexploring: %d of at most %d schedules", n, o.Runs) }
		wipe = wipeLine
	}
	o.Found = func(v explore.Verdict, schedule int) {
		wipe()
		if test != "" {
			note("FAIL %s", test)
		}
		note("Found in schedule %d: verdict %v. Simplifying it; Ctrl-C shows the best so far.", schedule, v)
	}
	result, err := x.search(ctx, o)
	switch wipe(); {
	case result == nil:
	case err != nil && result.Verdict == explore.OK:
		note("stopped, with no failure in the first %d schedules", result.Schedules)
	default:
		writeFindings(result, test, x.program, o.Args)
	}
	return result, err
}

// exploreTests explores each test that matches. It returns the result of the first
// that fails, and its name; or else the sum of all.
func exploreTests(ctx context.Context, x *exploration, all []string, o explore.Options, pattern string) (*explore.Result, string, error) {
	top, subtests, _ := strings.Cut(pattern, "/")
	matcher, err := regexp.Compile(top)
	if _, subErr := regexp.Compile(subtests); err != nil || subErr != nil {
		return nil, "", usageError(fmt.Sprintf("-run: %v", errors.Join(err, subErr)))
	}
	tests := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !matcher.MatchString(name) })
	if len(all) == 0 {
		return nil, "", fmt.Errorf("%q has no func TestName(t *testing.T) to explore", x.program)
	} else if len(tests) == 0 {
		return nil, "", fmt.Errorf("no test in %q matches -run %q; there are %s", x.program, pattern, strings.Join(all, ", "))
	}

	sum, given := &explore.Result{Exhausted: true}, o.Args
	var failed []string
	for _, test := range tests {
		o.Args = append(explore.TestArgs(test, subtests), given...)
		r, err := search(ctx, x, o, test)
		if r != nil && failed == nil {
			sum.Add(r)
		}
		if r != nil && r.Verdict != explore.OK {
			failed = append(failed, test)
		}
		if err != nil && failed == nil {
			return nil, "", err
		} else if err != nil {
			return sum, failed[0], err
		}
	}
	if failed == nil {
		return sum, "", nil
	} else if len(tests) > 1 {
		note("%d of %d tests fail: %s", len(failed), len(tests), strings.Join(failed, ", "))
	}
	return sum, failed[0], nil
}
