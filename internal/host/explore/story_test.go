package explore

import (
	"context"
	"errors"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/image"
)

func tell(t *testing.T, ctx context.Context, scenario string, o Options) (*Result, error) {
	t.Helper()
	img, err := build.Build(t.Context(), build.Options{Program: "testdata/stories", Instrument: true})
	if err != nil {
		t.Fatal(err)
	}
	o.Args, o.Workers = []string{scenario}, 1
	r, err := Search(ctx, img, o)
	if r == nil || r.Verdict == OK {
		t.Fatalf("got %+v, %v", r, err)
	}
	return r, err
}

func TestAStoryUsesTheProgramsWords(t *testing.T) {
	t.Parallel()
	r, _ := tell(t, t.Context(), "words", Options{IgnoreRaces: true, Style: Style{Rows: 40}})
	for _, want := range []string{
		"WAIT(lock) ", "WAIT(lock#2) ", "reads m.waiting = 0", "reads m.limit = 2", "writes m.waiting = 1", "writes m.ring[m.waiting] = 7",
		"writes m.seen ", "writes rounds",
	} {
		if !strings.Contains(r.Story, want) {
			t.Fatalf("want %q in\n%s", want, r.Story)
		}
	}

	checks := func(l image.Location) bool { return strings.HasSuffix(l.File, "main.go") }
	r, _ = tell(t, t.Context(), "words", Options{Style: Style{Width: 60, Rows: 4, Hide: checks}})
	for line := range strings.SplitSeq(r.Story, "\n") {
		if length(line) > 60 || strings.Contains(line, "main.go") {
			t.Errorf("%q is too wide, or of the checks", line)
		}
	}
	stalled, last, _ := strings.Cut(r.Table, " …\n")
	if !strings.Contains(stalled, "main  writes m.limit = 2") {
		t.Errorf("where main stands is not told in\n%s", r.Table)
	}
	if rows := strings.Count(last, "monitor.go:"); rows != 4 || !strings.HasPrefix(r.Message, "data race on m.waiting") {
		t.Errorf("%d rows in\n%s", rows, r.Table)
	}
}

func TestATokenIsShortAmongManyProcesses(t *testing.T) {
	t.Parallel()
	if r, _ := tell(t, t.Context(), "crowd", Options{Actors: 60}); len(r.Replay) > longToken || strings.Count(r.Story, "\n") > 30 {
		t.Errorf("%s\n%s", r.Replay, r.Story)
	}
}

func TestAnInterruptedSearchTellsWhatItHas(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	r, err := tell(t, ctx, "words", Options{Found: func(Verdict, int) { stop() }})
	if _, bad := parseToken(r.Replay); !errors.Is(err, context.Canceled) || bad != nil || !strings.Contains(r.Story, "Nothing orders") {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestATableFitsAnyWidth(t *testing.T) {
	for lanes := 1; lanes <= 12; lanes++ {
		var table Table
		for lane := range lanes {
			table.Heads = append(table.Heads, Head{strings.Repeat("é", 3*lane+1), "(main.go:1)"})
			table.Rows = append(table.Rows, Row{lane, "does " + strings.Repeat("x", 5*lane), "main.go:12", strings.Repeat("y", 100)})
		}
		for _, width := range []int{50, 80, 200} {
			text := table.Draw(width)
			for line := range strings.Lines(text) {
				if length(line) > width+1 || strings.Contains(line, "does") && !strings.Contains(line, "main.go:12") {
					t.Fatalf("%d lanes in %d columns:\n%s", lanes, width, text)
				}
			}
		}
	}
}
