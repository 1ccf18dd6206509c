package lab

import (
	"context"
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

// explore carries out a check that searches schedules.
func (l *Lab) explore(ctx context.Context, img *image.Image, r *Result, o Options) error {
	found, err := explore.Search(ctx, img, explore.Options{
		Args: []string{r.Name}, Runs: r.Schedules, Steps: steps, MustReturn: true, Workers: o.Workers,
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
