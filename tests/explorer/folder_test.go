package explorer

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"pvos/tests/harness"
)

const tested = "tests/explorer/testdata/tested"

func TestExploreAFolderOfTests(t *testing.T) {
	t.Parallel()
	r := harness.Run(t, "explore", "-json", "-runs=9", tested).Want(t, 1,
		"ok TestAlone:", "ok TestOutside:", "TestTogether fails: counter_test.go:33: the count is 1",
		"deadlock: TestHangs waits to receive from channel never\n", "waits to send on channel unread",
		"3 of 6 tests fail: TestTogether, TestSizes, TestHangs")
	var found struct{ Verdict, Test, Replay string }
	if err := json.Unmarshal([]byte(r.Stdout), &found); err != nil || found.Verdict != "fail" || found.Test != "TestTogether" {
		t.Fatalf("%v in %v", err, r)
	}
	if !strings.Contains(r.Stderr, found.Replay+" "+tested+" -- '-test.run=^TestTogether$'") {
		t.Errorf("want a command that replays the test, got %v", r)
	}
	if r := harness.Run(t, "run", "-replay", found.Replay, tested, "--", "-test.run=^TestTogether$").Want(t, 1); !strings.Contains(r.Stdout, "the count is 1") {
		t.Errorf("the replay gave %v", r)
	}

	harness.Run(t, "explore", "-run", "Sizes/one", tested).Want(t, 0, "exhausted")
	harness.Run(t, "explore", "-leaks", "-run", "Leaves", tested).Want(t, 121, "FAIL TestLeaves")
	harness.Run(t, "explore", "-run", "Nothing", tested).Want(t, 125, "there are TestAlone, TestTogether")
	harness.Run(t, "explore", "-run", "(", tested).Want(t, 125, "-run")
}

func TestLeaksAreNotedUnlessAskedFor(t *testing.T) {
	t.Parallel()
	harness.Run(t, "explore", idioms, "--", "leak-send").Want(t, 0, "-leaks would count", "waits to send on channel answers", "does not cover")
	if r := harness.Run(t, "explore", idioms, "--", "ok-print").Want(t, 0, "exhausted"); strings.Contains(r.Stderr, "would count") {
		t.Errorf("nobody is left blocked: %v", r)
	}
}

func TestGoroutinesKeepTheirNumbers(t *testing.T) {
	for _, scenario := range []string{"leak-cycle", "stuck-readers"} {
		t.Run(scenario, func(t *testing.T) {
			t.Parallel()
			var found exploreJSON
			r := harness.Run(t, "explore", "-json", "-leaks", idioms, "--", scenario).Want(t, 121)
			if err := json.Unmarshal([]byte(r.Stdout), &found); err != nil {
				t.Fatal(err)
			}
			replayed := harness.Run(t, "run", "-replay", found.Replay, idioms, "--", scenario).Want(t, 121, found.Message, "This is a cycle")
			if reader := regexp.MustCompile(`(goroutine \d+) \S+ waits to read-lock`).FindStringSubmatch(found.Message); scenario == "stuck-readers" {
				replayed.Want(t, 121, reader[1]+" is waiting to lock a sync.RWMutex for reading: table") // the kernel's own report
			}
		})
	}
}
