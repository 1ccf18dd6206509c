package labs

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
	"pvos/tests/labs/mutate"
)

var (
	mutants = flag.String("mutants", "", "try the mutants whose `LAB/SOLUTION/FUNCTION: CHANGE` matches this pattern, as `make mutants` does")
	listed  = flag.Bool("listed", true, "also try the mutants that are listed as equivalent, which must earn full points")
)

// equivalents reads a lab's list: mutants' names, each group followed by its indented reason.
func equivalents(t *testing.T, l *lab.Lab) map[string]bool {
	text, _ := os.ReadFile(filepath.Join(harness.SolutionsOf(t, l.Name), "equivalent.txt"))
	names, explained := map[string]bool{}, true
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimRight(line, "\n"); line == "" && !explained {
			break
		} else if line != "" {
			if explained = line[0] == '\t'; !explained {
				names[l.Name+"/"+line] = true
			}
		}
	}
	if !explained {
		t.Errorf("%s: a mutant is listed as equivalent with no reason", l.Name)
	}
	return names
}

// A brood is the mutants of one file of a right solution.
type brood struct {
	name    string // LAB/SOLUTION
	lab     *lab.Lab
	files   lab.Files
	file    string
	mutants []mutate.Mutant
}

func broodsOf(t *testing.T, l *lab.Lab) (broods []brood) {
	for _, solution := range rightSolutions(t, l) {
		files := solutionFiles(t, l, solution)
		for _, file := range l.HandIn() {
			if path.Ext(file) != ".go" {
				continue
			}
			all, err := mutate.All(files[file], l.Kernel)
			if err != nil {
				t.Fatal(err)
			}
			broods = append(broods, brood{l.Name + "/" + solution, l, files, file, all})
		}
	}
	return broods
}

func (b brood) with(text []byte) lab.Files {
	files := maps.Clone(b.files)
	files[b.file] = text
	return files
}

// Each listed mutant must still be one, or the list would hide a new survivor of its name.
func TestEquivalentMutantsExist(t *testing.T) {
	t.Parallel()
	for _, l := range lab.Builtin() {
		names := equivalents(t, l)
		for _, b := range broodsOf(t, l) {
			for _, m := range b.mutants {
				delete(names, b.name+"/"+m.Name)
			}
		}
		for name := range names {
			t.Errorf("there is no mutant %s", name)
		}
	}
}

// A tally counts mutants by what became of them.
type tally struct{ unbuilt, caught, equivalent, survived int }

func (c tally) String() string {
	return fmt.Sprintf("%4d mutants: %4d lose points, %3d are listed as equivalent, %d survive (%d more do not build)",
		c.caught+c.equivalent+c.survived, c.caught, c.equivalent, c.survived, c.unbuilt)
}

func TestMutants(t *testing.T) {
	wanted := regexp.MustCompile(*mutants)
	if *mutants == "" {
		wanted = regexp.MustCompile(`^before/reference/First`)
	}
	var lock sync.Mutex
	var total tally
	t.Cleanup(func() { t.Logf("%-24s %v", "in all", total) })
	for _, l := range lab.Builtin() {
		equivalent := equivalents(t, l)
		for _, b := range broodsOf(t, l) {
			b.mutants = slices.DeleteFunc(b.mutants, func(m mutate.Mutant) bool { return !wanted.MatchString(b.name + "/" + m.Name) })
			chosen := len(b.mutants)
			if chosen == 0 {
				continue
			}
			compiles := b.compiler()
			b.mutants = slices.DeleteFunc(b.mutants, func(m mutate.Mutant) bool { return !compiles(m.Text) })
			t.Run(b.name, func(t *testing.T) {
				t.Parallel()
				c := b.try(t, equivalent)
				c.unbuilt += chosen - len(b.mutants)
				t.Logf("%-24s %v", b.name, c)
				lock.Lock()
				defer lock.Unlock()
				total = tally{total.unbuilt + c.unbuilt, total.caught + c.caught, total.equivalent + c.equivalent, total.survived + c.survived}
			})
		}
	}
}

func (b brood) try(t *testing.T, equivalent map[string]bool) (c tally) {
	options := lab.Options{Sift: true, Workers: 1}
	// To fail any check is to lose points, so the last to catch a mutant goes first.
	lenient := *b.lab
	lenient.Checks = slices.Clone(lenient.Checks)
	for i := range lenient.Checks {
		lenient.Checks[i].Needs = nil
	}
	joined, err := lenient.Prepare(t.Context(), b.with(mutate.Join(b.files[b.file], b.mutants)), options)
	if err != nil {
		t.Fatal(err)
	}
	defer joined.Close()
	dir := t.TempDir()
	check := func(i int) (*lab.Report, error) {
		if !b.mutants[i].Joinable() {
			return lenient.Check(t.Context(), b.with(b.mutants[i].Text), options)
		}
		one, err := joined.With(mutate.Selector, i, dir)
		if err != nil {
			return nil, err
		}
		return one.Check(t.Context(), options)
	}
	for i, m := range b.mutants {
		name := b.name + "/" + m.Name
		if equivalent[name] && !*listed {
			c.equivalent++
			continue
		}
		switch report, err := check(i); {
		case err != nil:
			t.Errorf("%s: %v", name, err)
		case report.Refusal != "":
			t.Fatalf("%s: %s", name, report.Refusal)
		case report.Score() < b.lab.Points():
			c.caught++
			last := len(report.Results) - 1
			failed := lenient.Checks[last]
			t.Logf("%s: fails %s", name, failed.Name)
			if equivalent[name] {
				t.Errorf("listed as equivalent: %s", name)
			} else {
				lenient.Checks = slices.Insert(slices.Delete(lenient.Checks, last, last+1), 0, failed)
			}
		case equivalent[name]:
			c.equivalent++
		default:
			c.survived++
			t.Errorf("survives: %s", name)
		}
	}
	return c
}
