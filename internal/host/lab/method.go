package lab

import (
	"context"
	"fmt"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
)

// A Method is how a check is run. It has Schedules or Seeds, or else only Harts.
type Method struct {
	Schedules int // explore at most so many
	Seeds     int // make so many repeatable runs
	Harts     int // that take turns; by itself, one run on so many of QEMU's
}

func (m Method) validate(check string) error {
	switch {
	case m == Method{}, min(m.Schedules, m.Seeds, m.Harts) < 0, m.Schedules > 0 && m.Seeds > 0:
		return fmt.Errorf(`check %q needs exactly one of "schedules" and "seeds", above 0, or else "harts"`, check)
	case m.Harts > abi.MaxHarts, m.Harts == 1 && m.Schedules+m.Seeds > 0:
		return fmt.Errorf(`check %q can have from 2 to %d "harts"`, check, abi.MaxHarts)
	}
	return nil
}

func (m Method) exploresHarts() bool { return m.Schedules > 0 && m.Harts > 0 }

// An imageKind tells apart the images that a lab's checks need. Checks of one
// kind share a build.
type imageKind struct {
	instrumented bool
	turns        build.Turns
	quiet        bool
}

func (m Method) imageKind() imageKind {
	switch {
	case m.exploresHarts():
		return imageKind{turns: build.WatchedTurns}
	case m.Schedules > 0:
		return imageKind{instrumented: true}
	case m.Seeds > 0 && m.Harts > 0:
		return imageKind{turns: build.SeededTurns, quiet: true}
	}
	return imageKind{quiet: true}
}

// options returns how to build that kind of image of the files in dir.
func (k imageKind) options(dir string) build.Options {
	o := build.Options{Program: dir, Instrument: k.instrumented, Turns: k.turns}
	if k.quiet {
		o.Tags = []string{quietTag}
	}
	return o
}

// run carries out r's check on an image of its kind, and fills in the rest of r.
func (l *Lab) run(ctx context.Context, img *image.Image, r *Result, o Options) error {
	if r.exploresHarts() {
		return l.exploreHarts(ctx, img, r, o)
	} else if r.Schedules > 0 {
		return l.explore(ctx, img, r, o)
	}
	return l.boot(ctx, img, r, o)
}
