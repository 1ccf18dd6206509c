package lab

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"

	"pvos/internal/host/explore"
	"pvos/internal/host/image"
)

// steps is the length of a schedule that counts as endless. Those of a right
// solution have some hundreds.
const steps = 20_000

// judgeLooks are the rows of a story in which judge.Settle looks at a process.
var judgeLooks = regexp.MustCompile(`(?m)^ +State\([^|\n]*[ |]*\n`)

// draw returns the n-th random number of a seed, for a check. It does not give
// the seed away.
func draw(seed, check string, n int) uint64 {
	if seed == "" && n == 0 {
		return 0
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d", seed, check, n))
	return binary.LittleEndian.Uint64(sum[:])
}

// explore carries out a check that searches schedules.
func (l *Lab) explore(ctx context.Context, img *image.Image, r *Result, o Options) error {
	found, err := explore.Search(ctx, img, explore.Options{
		Args: append([]string{r.Name}, o.Args...), Seed: draw(o.Seed, r.Name, 0), Brief: o.Sift,
		Runs: r.Schedules, Steps: steps, MustReturn: true, Workers: o.Workers,
	})
	switch {
	case err != nil:
		return err
	case found.Verdict != explore.OK:
		r.Summary, _, _ = strings.Cut(plainFailure(found.Message), " (if it only needs more") // a lab's bound is fixed
		r.Story = strings.Replace(judgeLooks.ReplaceAllString(found.Story, ""), found.Message, r.Summary, 1)
		r.Replay = l.replay(r.Check, o.Dir, "-replay", found.Replay)
	case found.Exhausted:
		r.Passed, r.Summary = true, fmt.Sprintf("every schedule is covered, by running %d", found.Schedules)
	default:
		r.Passed, r.Summary = true, fmt.Sprintf("a sample of %d schedules", found.Schedules)
	}
	return nil
}
