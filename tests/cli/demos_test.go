package cli

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/tests/harness"
)

// demoLines is what each demo must print, in order, with blanks squeezed.
var demoLines = map[string][]string{
	"before": {
		"initial count 0 queue []", "P2 reaches B count -1 queue [P2]", "P1 reaches A count 0 queue []",
		"initial count 0 queue []", "P1 reaches A count 1 queue []", "P2 reaches B count 0 queue []", "A ran before B",
	},
	"mutex": {
		"initial 1 []", "P1 in D 0 []", "P2 requests D -1 [P2]", "P3 requests D -2 [P2 P3]",
		"P1 exits, P2 enters D -1 [P3]", "P4 requests D -2 [P3 P4]", "P2 exits, P3 enters D -1 [P4]",
		"P3 exits, P4 enters D 0 []", "P4 exits D 1 []",
	},
	"atm": {
		"alice reads 1000", "bob reads 1000", "alice writes 900", "bob writes 1200",
		"alice reads 1000", "alice writes 900", "bob reads 900", "bob writes 1100",
	},
	"spinlock": {
		"test, then set: both in the critical section at once: true",
		"TSL: both in the critical section at once: false", "under a SpinLock: 20000",
	},
	"buffer":       {"filled 3 slots", "received [0 1 4 9 16 25 36 49 64 81]"},
	"server":       {"the client is asleep", "the reply is 36", "the wakeup came early", "the reply is 49"},
	"suspend":      {"only an ancestor", "Suspended, and in 20 ms it counts 0 more", "counts again"},
	"philosophers": {"Plato ate 20 times", "Arendt ate 20 times", "no two neighbours ate at once"},
	"coordinator":  {"9592 primes below 100000"},
	"inversion": {
		"with a semaphore:", "weather's priority is -1", "MISSED its deadline",
		"with a mutex:", "weather's priority is 2", "met its deadline",
	},
}

// The tour holds every demo, so one image shows them all on any number of harts.
func TestTourPlaysEveryDemo(t *testing.T) {
	runs := [][]string{{"-seed", "1"}, {"-harts", "3", "-seed", "2"}}
	for harts := 1; harts <= abi.MaxHarts; harts++ {
		runs = append(runs, []string{"-harts", strconv.Itoa(harts)})
	}
	for _, flags := range runs {
		t.Run(strings.Join(flags, " "), func(t *testing.T) {
			r := harness.Run(t, append([]string{"run", "tour"}, flags...)...).Want(t, 0)
			for _, d := range build.Demos() {
				if d.Name != "tour" && !d.Wrong() {
					harness.WantInOrder(t, r, append([]string{"== " + d.Name + ": " + d.Summary}, demoLines[d.Name]...))
				}
			}
			harts := "1"
			if flags[0] == "-harts" {
				harts = flags[1]
			}
			rows := regexp.MustCompile(`(?m)^hart \d +\d+ `).FindAllString(r.Stdout, -1)
			if strconv.Itoa(len(rows)) != harts || !strings.Contains(r.Stdout, "#") {
				t.Errorf("want the work of %s harts, got %v", harts, r)
			}
		})
	}
}

func TestDemosGiveTheLecturesTables(t *testing.T) {
	for name, want := range map[string][]string{
		"before": {
			"0 ()", "P2 WAIT(s) -1 (P2)", "P1 SIGNAL(s) 0 ()",
			"P1 SIGNAL(s) 1 ()", "P2 WAIT(s) 0 ()",
		},
		"mutex": {
			"1 ()", "P1 WAIT(s) 0 ()", "P2 WAIT(s) -1 (P2)", "P3 WAIT(s) -2 (P2, P3)",
			"P1 SIGNAL(s) -1 (P3)", "P4 WAIT(s) -2 (P3, P4)", "P2 SIGNAL(s) -1 (P4)",
			"P3 SIGNAL(s) 0 ()", "P4 SIGNAL(s) 1 ()",
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := harness.Run(t, "run", "-table", name).Want(t, 0)
			harness.WantInOrder(t, r, demoLines[name])
			// A row of the table, unlike a line of the demo's, ends in a queue in round brackets.
			var rows []string
			for line := range strings.Lines(r.Stdout) {
				if row := strings.Join(strings.Fields(line), " "); strings.HasSuffix(row, ")") {
					rows = append(rows, row)
				}
			}
			if !slices.EqualFunc(rows, want, strings.HasSuffix) {
				t.Errorf("want the rows\n%s\ngot %v", strings.Join(want, "\n"), r)
			}
		})
	}
}

func TestDeadlockDemoAlwaysDeadlocks(t *testing.T) {
	for _, harts := range []int{1, 4, 8} {
		r := harness.Run(t, "run", "deadlock", "-harts", fmt.Sprint(harts))
		r.Want(t, int(abi.StatusDeadlock), "Plato", "Hypatia", "Confucius", "fork0", "fork1", "fork2")
		harness.WantInOrder(t, r, []string{"Plato holds fork0 and wants fork1", "Confucius holds fork2 and wants fork0"})
	}
}
