package lab

import (
	"bytes"
	"context"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/internal/host/image"
)

// privateSeed returns the number that a check draws its cases and its schedules from.
func privateSeed(seed, check string) uint64 {
	if seed == "" {
		return 0
	}
	return draw(seed, check, -1) >> 32
}

// exploreHarts carries out a check that searches the schedules of several harts.
func (l *Lab) exploreHarts(ctx context.Context, img *image.Image, r *Result, o Options) error {
	const mostRows = 14 // but for the steps on what went wrong
	search := harts.Options{Harts: r.Harts, Options: explore.Options{
		Args: []string{r.Name}, Runs: r.Schedules, Seed: privateSeed(o.Seed, r.Name), MustReturn: true, Workers: o.Workers, Brief: o.Sift,
		Style: explore.Style{Width: o.Width - len(indent), Rows: mostRows, Hide: KeepsBooks},
	}}
	if search.Seed != 0 {
		search.Args = append(search.Args, fmt.Sprint(abi.SeedArgument, search.Seed))
	}
	found, err := harts.Search(ctx, img, search)
	switch {
	case err != nil:
		return err
	case found.Verdict != explore.OK:
		r.Summary, r.Story = l.tellOfHarts(found)
		r.Replay = strings.Join(append([]string{l.replay(r.Check, o.Dir, "-replay", found.Replay)}, search.Args[1:]...), " ")
	case len(found.Uncontrolled) > 0:
		r.Summary = "a scenario did not come to an end: a process spins where it should block, or the calls take far too many steps"
	case found.Schedules == 1 && !found.Exhausted:
		r.Passed, r.Summary = true, fmt.Sprintf("one schedule, on %d harts", r.Harts)
	case found.Cases == 1 && !found.Exhausted:
		r.Passed, r.Summary = true, fmt.Sprintf("a sample of %d schedules, on %d harts", found.Schedules, r.Harts)
	case found.Exhausted:
		r.Passed, r.Summary = true, fmt.Sprintf("%d cases on %d harts, whose search is exhausted after %d schedules", found.Cases, r.Harts, found.Schedules)
	default:
		r.Passed, r.Summary = true, fmt.Sprintf("%d cases on %d harts, under a sample of %d schedules", found.Cases, r.Harts, found.Schedules)
	}
	return nil
}

// KeepsBooks reports whether a kernel call at that line is the judge's own, and none that a script asked for.
func KeepsBooks(at image.Location) bool {
	if strings.HasPrefix(at.Func, "pvos/sys.") {
		return !strings.HasSuffix(at.Func, "-fm") // a method value, which only scripts use
	}
	return strings.HasPrefix(at.Func, "pvos/labs/judge") && path.Base(at.File) != "calls.go"
}

// tellOfHarts puts a failure into a line, which starts at the student's if one had a part, and a story.
func (l *Lab) tellOfHarts(e *harts.Result) (summary, story string) {
	summary, calls, scripted := strings.Cut(plainFailure(e.Message), abi.AfterCalls)
	if scripted {
		const most = 12
		steps := strings.Split(calls, abi.ThenCall)
		if len(steps) > most {
			steps = append([]string{"…"}, steps[len(steps)-most:]...)
		}
		if story = "The calls:\n  " + strings.Join(steps, "\n  ") + "\n"; strings.Contains(calls, abi.AtOnce) {
			story += "\n" + e.Table
		}
		return summary, story
	}
	var bases []string
	for _, name := range l.HandIn() {
		bases = append(bases, regexp.QuoteMeta(path.Base(name)))
	}
	yours := regexp.MustCompile(`\b(` + strings.Join(bases, "|") + `):\d+`)
	if at := yours.FindString(e.Ending); at != "" {
		summary = at + ": " + summary
	} else if all := yours.FindAllString(e.Table, -1); len(all) > 0 && e.InKernel {
		summary = "after " + all[len(all)-1] + ": " + summary
	}
	return summary, e.Story
}

// spareScenario is what a check program can offer to `pvos explore -harts` if none of its checks suits.
const spareScenario = "explore"

// ToExplore returns the scenarios of a kernel lab's folder that suit the explorer
// of several harts. It returns none for any other program.
func ToExplore(dir string) []Check {
	l, err := Open(dir)
	if err != nil || !l.Kernel {
		return nil
	}
	explored := slices.DeleteFunc(slices.Clone(l.Checks), func(c Check) bool { return !c.exploresHarts() })
	if len(explored) > 0 {
		return explored
	} else if bytes.Contains(l.Source[path.Join(checkDir, "main.go")], []byte(`"`+spareScenario+`":`)) {
		return []Check{{Name: spareScenario}}
	}
	return l.Checks
}
