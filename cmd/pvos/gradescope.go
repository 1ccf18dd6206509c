package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"regexp"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/grade"
	"pvos/internal/host/lab"
)

func init() {
	register(command{
		name: "gradescope", operands: "LAB", rank: 62,
		summary: "write the autograder zip that has Gradescope grade a lab",
		details: "LAB is a lab's name, or the folder that defines one. The autograder uses this pvos, and this machine's release of Go.",
		define:  defineGradescope,
	})
}

// goRelease finds the release in a version such as go1.26.8-X:nodwarf5.
var goRelease = regexp.MustCompile(`^go1\.\d+(\.|rc)\d+`)

func defineGradescope(flags *flag.FlagSet) action {
	file := flags.String("o", "", "write this new `FILE`, not LAB-autograder.zip")
	seed := flags.String("seed", "", seedUsage)
	return func(ctx context.Context, args arguments) (abi.Status, error) {
		if len(args.operands) == 0 {
			return 0, errNoLab
		}
		if err := (arguments{args.operands[1:], args.program}).none(); err != nil {
			return 0, err
		}
		l, err := lab.Find(args.operands[0])
		if err != nil {
			return 0, err
		}
		tool, err := build.FindToolchain(ctx)
		if err != nil {
			return 0, err
		}
		release := goRelease.FindString(tool.Version)
		if release == "" {
			return 0, fmt.Errorf("%s is not a release of Go that Gradescope could fetch; set GOTOOLCHAIN to one", tool.Version)
		}
		path := cmp.Or(*file, l.Name+"-autograder.zip")
		if err := grade.WriteAutograder(path, l, release, *seed); err != nil {
			return 0, err
		}
		fmt.Printf("Wrote %s. Upload it under Configure Autograder, and give the assignment %d points.\n", path, l.Points())
		return abi.StatusOK, nil
	}
}
