package main

import (
	"context"
	"os"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/internal/host/image"
	"pvos/internal/host/lab"
)

// An exploration is a program to explore, with the images that have been built of it.
type exploration struct {
	program string
	tests   bool
	harts   int
	checks  []lab.Check // of a kernel lab, on several harts

	watched, instrumented *image.Image // of the kernel's steps, and of the program's
}

// image returns the one that is searched first.
func (x *exploration) image(ctx context.Context) (_ *image.Image, err error) {
	if x.harts < 2 {
		return x.programImage(ctx)
	}
	if x.watched == nil {
		x.watched, err = lab.Build(ctx, build.Options{Program: x.program, Turns: build.WatchedTurns, Test: x.tests, Notes: os.Stderr})
	}
	return x.watched, err
}

func (x *exploration) programImage(ctx context.Context) (_ *image.Image, err error) {
	if x.instrumented == nil {
		x.instrumented, err = lab.Build(ctx, build.Options{Program: x.program, Instrument: true, Test: x.tests, Notes: os.Stderr})
	}
	return x.instrumented, err
}

// exploreChecks explores a kernel lab's checks in turn, up to the first that
// fails. Unless the runs were asked for, each gets as many as in `lab check`.
func exploreChecks(ctx context.Context, x *exploration, o explore.Options, asked bool) (*explore.Result, string, error) {
	sum := &explore.Result{Exhausted: true}
	for _, c := range x.checks {
		o := o
		if o.Args = []string{c.Name}; !asked && c.Harts > 0 && c.Schedules > 0 {
			o.Runs = c.Schedules
		}
		r, err := search(ctx, x, o, c.Name)
		if r == nil {
			return nil, "", err
		}
		if sum.Add(r); r.Verdict != explore.OK || err != nil {
			return sum, c.Name, err
		}
	}
	return sum, "", nil
}

// search explores the kernel under the program, if there are several harts, and
// then the program's own steps with the runs that are left.
func (x *exploration) search(ctx context.Context, o explore.Options) (*explore.Result, error) {
	if x.harts < 2 {
		return explore.Search(ctx, x.instrumented, o)
	}
	inKernel := harts.Options{Options: o, Harts: x.harts}
	if x.checks != nil { // the program is the lab's, and only the kernel is in question
		inKernel.Hide = lab.KeepsBooks
		found, err := harts.Search(ctx, x.watched, inKernel)
		if found == nil {
			return nil, err
		}
		return &found.Result, err
	}
	inKernel.Runs -= o.Runs / 4
	first, err := harts.Search(ctx, x.watched, inKernel)
	if first == nil {
		return nil, err
	}
	var img *image.Image
	if o.Runs -= first.Schedules * max(o.Shards, 1); err == nil && !first.InKernel && o.Runs > 0 {
		img, err = x.programImage(ctx)
	}
	if img == nil {
		first.Exhausted, first.Uncovered = false, nil
		return &first.Result, err
	}
	// A failure that one hart can show too is the program's, and is best told in its own steps.
	failed, found := first.Verdict != explore.OK, o.Found
	o.Found, o.Progress = nil, nil
	if !failed && found != nil {
		o.Found = func(v explore.Verdict, schedule int) { found(v, first.Schedules+schedule) }
	}
	second, err := explore.Search(ctx, img, o)
	if failed && (second == nil || second.Verdict == explore.OK) {
		return &first.Result, context.Cause(ctx)
	} else if second == nil {
		return nil, err
	}
	uncovered := first.Uncovered
	if first.Add(second); first.Exhausted {
		first.Uncovered = append(first.Uncovered, uncovered...)
	}
	return &first.Result, err
}
