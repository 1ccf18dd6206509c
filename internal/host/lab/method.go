package lab

import (
	"context"
	"fmt"
	"slices"

	"pvos/internal/host/build"
	"pvos/internal/host/image"
)

// A Method is how a check is run. One of its fields is set.
type Method struct {
	Schedules int // explore at most so many
	Seeds     int // make so many repeatable runs
	Harts     int // make one run on so many harts
}

func (m Method) validate(check string) error {
	ways := []int{m.Schedules, m.Seeds, m.Harts}
	slices.Sort(ways)
	if ways[0] != 0 || ways[1] != 0 || ways[2] == 0 {
		return fmt.Errorf(`check %q needs exactly one of "schedules", "seeds" and "harts", above 0`, check)
	}
	return nil
}

// An imageKind tells apart the images that a lab's checks need. Checks of one
// kind share a build.
type imageKind struct {
	instrumented bool
}

func (m Method) imageKind() imageKind { return imageKind{instrumented: m.Schedules > 0} }

// options returns how to build that kind of image of the files in dir.
func (k imageKind) options(dir string) build.Options {
	return build.Options{Program: dir, Instrument: k.instrumented}
}

// run carries out r's check on an image of its kind, and fills in the rest of r.
func (l *Lab) run(ctx context.Context, img *image.Image, r *Result, o Options) error {
	if r.Schedules > 0 {
		return l.explore(ctx, img, r, o)
	}
	return l.boot(ctx, img, r, o)
}
