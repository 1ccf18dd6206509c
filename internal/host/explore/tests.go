package explore

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
)

var testFunction = regexp.MustCompile(`^.*?[^)\]]\.(Test(?:[^\p{Ll}.][^.]*)?)$`)

// Tests returns the names of the tests in an image of a folder's tests, in the
// order of their source.
func Tests(img *image.Image) (names []string) {
	places := map[string]image.Location{}
	for _, s := range img.Symbols() {
		m := testFunction.FindStringSubmatch(s.Name)
		if m == nil || s.Addr < img.Header.OwnStart || s.Addr >= img.Header.OwnEnd {
			continue
		}
		at := img.Locate(s.Addr)
		declaration := img.Source(at)
		// Package testing allows these names to methods, and to the function that runs the tests.
		if strings.HasSuffix(at.File, "_test.go") && !strings.HasPrefix(declaration, "func (") && !strings.Contains(declaration, ".M)") {
			names, places[m[1]] = append(names, m[1]), at
		}
	}
	slices.SortFunc(names, func(a, b string) int {
		return cmp.Or(cmp.Compare(places[a].File, places[b].File), places[a].Line-places[b].Line)
	})
	return slices.Compact(names)
}

// Add makes r the result of its own search and then the next test's.
func (r *Result) Add(next *Result) {
	earlier := *r
	*r = *next
	r.Schedules, r.CutShort = r.Schedules+earlier.Schedules, r.CutShort+earlier.CutShort
	r.Uncontrolled = slices.Compact(slices.Sorted(slices.Values(append(earlier.Uncontrolled, r.Uncontrolled...))))
	r.LeftBlocked = append(earlier.LeftBlocked, r.LeftBlocked...)
	if r.Exhausted = r.Exhausted && earlier.Exhausted; !r.Exhausted {
		r.Uncovered = nil
	}
}

const runFlag = "-test.run="

// TestArgs returns the arguments that run one test, and of its subtests those that
// match a pattern, if there is one.
func TestArgs(name, subtests string) []string {
	return []string{strings.TrimSuffix(runFlag+"^"+name+"$/"+subtests, "/")}
}

func (s setup) testName() string {
	for _, arg := range s.args {
		if pattern, ok := strings.CutPrefix(arg, runFlag+"^"); ok {
			name, _, _ := strings.Cut(pattern, "$")
			return name
		}
	}
	return "the test"
}

// findAwaitedTests marks the actors that wait for a subtest, or for their turn.
// While any test runs on, they are no more stuck than one who joins it.
func (r *run) findAwaitedTests(p *Program) {
	from, to := p.Watched()
	for id, a := range r.actors {
		if !a.blocked || a.last == 0 {
			continue
		}
		e := r.steps[a.last].first()
		at := e.PC
		if from < at && at <= to {
			at = e.Inside.Addr()
		}
		in, _ := p.SymbolAt(at)
		r.actors[id].awaitsTest = e.Sync == abi.SyncReceive && strings.HasPrefix(in.Name, "testing.")
	}
}

// nameTest gives the test's name to the first goroutine that package testing starts.
func (t *teller) nameTest() {
	for id, a := range t.actors {
		if a.born == nil || a.born.Inside == 0 {
			continue
		} else if _, starter := t.function(*a.born); starter == "testing.M.Run" {
			t.heads[abi.Actor(id)] = Head{Name: t.setup.testName()}
			return
		}
	}
}

// failedTest quotes what package testing has printed.
func (t *teller) failedTest() (message, ending string) {
	const mostLines = 12
	message = t.setup.testName() + " fails"
	_, log, ok := strings.Cut(t.stdout, "--- FAIL: ")
	if !ok {
		return message, ""
	}
	lines := strings.Split(strings.TrimSuffix(strings.TrimSpace(log), "\nFAIL"), "\n")[1:]
	lines = lines[max(len(lines)-mostLines, 0):]
	ending = t.sentence(0, "Then "+message+":")
	for _, line := range lines {
		if line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " ")); line != "" {
			ending += t.sentence(1, display.Text(line))
		}
	}
	if len(lines) == 0 {
		return message, t.sentence(0, "Then "+message+".")
	}
	return message + ": " + display.Text(strings.TrimSpace(lines[len(lines)-1])), ending
}
