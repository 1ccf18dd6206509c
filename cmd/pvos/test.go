package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"regexp"
	"time"

	"pvos/internal/abi"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "test", operands: "FOLDER [-- ARGS]", rank: 30,
		summary: "run a folder's Go tests on the kernel",
		details: `
The tests are ordinary Go tests, and may use package sys. The kernel checks its
lock order as they run. ARGS go to the test binary, as in -- -test.count=10.
The status is 1 if a test fails or the tests exit early, 2 after a panic, and
121 or 124 if they hang.`,
		define: defineTest,
	})
}

func defineTest(flags *flag.FlagSet) action {
	l := newLaunch(flags, qemu.DefaultHarts)
	l.withTimeout(2 * time.Minute)
	l.withSeed()
	pattern := flags.String("run", "", "run only the tests that match `REGEXP`")
	verbose := flags.Bool("v", false, "name each test as it runs, and show its log")
	return func(ctx context.Context, args arguments) (_ abi.Status, err error) {
		if l.build.Program, err = args.one("FOLDER"); err != nil {
			return 0, err
		}
		if _, err := regexp.Compile(*pattern); err != nil {
			return 0, usageError(fmt.Sprintf("-run: %v", err))
		}
		l.build.Test, l.build.Tags = true, []string{"pvoscheck"}
		l.config.Args = append([]string{"-test.paniconexit0", "-test.run=" + *pattern, fmt.Sprint("-test.v=", *verbose)}, args.program...)
		log := testLog{
			passed:     lookout{text: "PASS\n"},
			failed:     lookout{text: "FAIL\n"},
			exitedZero: lookout{text: "panic: unexpected call to os.Exit(0) during test"},
			noTests:    lookout{text: "testing: warning: no tests to run\n"},
		}
		l.session.Stdout = io.MultiWriter(l.session.Stdout, &log.passed, &log.failed)
		l.session.Stderr = io.MultiWriter(l.session.Stderr, &log.exitedZero, &log.noTests)
		if err := l.prepare(ctx); err != nil {
			return 0, err
		}
		outcome, err := l.boot(ctx)
		if err != nil {
			return 0, err
		}
		status, reason := log.verdict(outcome, l.crashed(outcome))
		switch {
		case status != abi.StatusOK:
			note("FAIL %s: %s", l.build.Program, reason)
		case log.noTests.seen:
			note("ok %s [no tests to run]", l.build.Program)
		default:
			note("ok %s", l.build.Program)
		}
		return status, nil
	}
}

// A testLog watches for what package testing prints. The exit status alone does
// not tell whether the tests came to their end.
type testLog struct{ passed, failed, exitedZero, noTests lookout }

func (t *testLog) verdict(o *qemu.Outcome, crashed bool) (status abi.Status, reason string) {
	switch {
	case o.Exit.ByKernel && o.Status == abi.StatusDeadlock:
		return o.Status, "the tests hang in a deadlock"
	case o.Exit.ByKernel && o.Status == abi.StatusTimeout:
		return o.Status, fmt.Sprintf("the tests hang, or need more than -timeout %v", o.Timeout)
	case o.Exit.ByKernel && o.Status == abi.StatusPanic:
		return o.Status, "the tests ran out of memory"
	case o.Exit.ByKernel:
		return o.Status, "the kernel panicked"
	case crashed && t.exitedZero.seen:
		return abi.StatusFailed, "a test exited early, by os.Exit(0)"
	case crashed:
		return o.Status, "a test panicked"
	case o.Status == abi.StatusOK && t.passed.seen:
		return abi.StatusOK, ""
	case t.failed.seen:
		return abi.StatusFailed, "a test failed"
	case t.passed.seen:
		return abi.StatusFailed, fmt.Sprintf("the tests passed, but TestMain exited with status %d", o.Status)
	}
	return abi.StatusFailed, fmt.Sprintf("the tests exited early, with status %d and no verdict", o.Status)
}

// A lookout notes whether text goes by, however the writes divide it.
type lookout struct {
	text string
	tail []byte
	seen bool
}

func (l *lookout) Write(p []byte) (int, error) {
	l.tail = append(l.tail, p...)
	l.seen = l.seen || bytes.Contains(l.tail, []byte(l.text))
	l.tail = l.tail[max(0, len(l.tail)-len(l.text)):]
	return len(p), nil
}
