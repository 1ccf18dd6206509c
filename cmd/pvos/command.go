package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"pvos/internal/abi"
)

// A command is one row of `pvos help`.
type command struct {
	name     string
	operands string // as help shows them, such as "PROGRAM [-- ARGS]"
	summary  string // one line
	details  string // for `pvos help NAME`
	rank     int    // help lists low ranks first

	// define declares the command's flags, and returns what to do once they
	// have been parsed.
	define func(*flag.FlagSet) action
}

// An action carries out a command. An error is shown, and makes the status 125.
type action func(context.Context, arguments) (abi.Status, error)

// arguments are the words of a command line that are not flags.
type arguments struct {
	operands []string
	program  []string // after "--"
}

var commands []command

func register(c command) {
	commands = append(commands, c)
	slices.SortStableFunc(commands, func(a, b command) int { return a.rank - b.rank })
}

func findCommand(name string) (command, error) {
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if i >= 0 {
		return commands[i], nil
	}
	if _, err := os.Stat(name); err == nil {
		return command{}, fmt.Errorf("%q is not a command; to run it, put `pvos run` in front", name)
	}
	return command{}, fmt.Errorf("%q is not a command; `pvos help` lists them", name)
}

// A usageError is a mistake in the command line. It is shown with the usage.
type usageError string

func (e usageError) Error() string { return string(e) }

func dispatch(ctx context.Context, words []string) (abi.Status, error) {
	if len(words) == 0 {
		writeOverview(os.Stderr)
		return abi.StatusCannotRun, nil
	}
	name := words[0]
	switch name {
	case "-h", "-help", "--help":
		name = "help"
	case "-version", "--version":
		name = "version"
	}
	c, err := findCommand(name)
	if err != nil {
		return 0, err
	}
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := c.define(flags)
	var status abi.Status
	args, err := parse(flags, words[1:])
	if err == nil {
		status, err = act(ctx, args)
	}
	if errors.Is(err, flag.ErrHelp) {
		writeHelp(os.Stdout, c)
		return abi.StatusOK, nil
	}
	if _, ok := errors.AsType[usageError](err); ok {
		err = fmt.Errorf("%w\n%s\n`pvos help %s` says more", err, c.usage(), c.name)
	}
	return status, err
}

// parse lets flags stand on either side of the operands.
func parse(flags *flag.FlagSet, words []string) (arguments, error) {
	var args arguments
	if i := slices.Index(words, "--"); i >= 0 {
		words, args.program = words[:i], words[i+1:]
	}
	for {
		if err := flags.Parse(words); err == flag.ErrHelp {
			return args, err
		} else if err != nil {
			return args, usageError(strings.Replace(err.Error(), "flag provided but not defined:", "there is no flag", 1))
		}
		if flags.NArg() == 0 {
			return args, nil
		}
		args.operands, words = append(args.operands, flags.Arg(0)), flags.Args()[1:]
	}
}

// one returns the only operand, which the usage calls name.
func (a arguments) one(name string) (string, error) {
	switch len(a.operands) {
	case 0:
		return "", usageError("name a " + name)
	case 1:
		return a.operands[0], nil
	}
	return "", usageError(fmt.Sprintf("there can be only one %s, and %q is a second; "+
		"name the folder of a program of several files, and put a program's arguments after --", name, a.operands[1]))
}

// none refuses all arguments.
func (a arguments) none() error {
	if extra := slices.Concat(a.operands, a.program); len(extra) > 0 {
		return usageError(fmt.Sprintf("unexpected argument %q", extra[0]))
	}
	return nil
}

// isSet reports whether the command line holds the flag.
func isSet(flags *flag.FlagSet, name string) (set bool) {
	flags.Visit(func(f *flag.Flag) { set = set || f.Name == name })
	return set
}
