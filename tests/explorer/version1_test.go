package explorer

import (
	"encoding/json"
	"strings"
	"testing"

	"pvos/tests/harness"
)

// stored holds what version 1 printed: NAME.json from `explore -json`, and
// NAME.out from the replay of that token.
const stored = "tests/explorer/testdata/v1"

func TestVersion1TokensReplay(t *testing.T) {
	for _, c := range []struct {
		scenario string
		status   int
		told     string
	}{
		{"split", 2, "the total is 2"},
		{"order", 121, "deadlock"},
		{"list", 122, "goroutine 2 reads at " + stored + "/program/main.go:73, and goroutine 3 writes"},
		{"flags", 120, "only spin"},
		{"context", 2, "0 gave up"},
		{"semaphores", 121, "This is a cycle"},
		{"add", 2, "it waited"},
	} {
		t.Run(c.scenario, func(t *testing.T) {
			t.Parallel()
			var was exploreJSON
			if err := json.Unmarshal([]byte(harness.ReadText(t, harness.Root(), stored, c.scenario+".json")), &was); err != nil {
				t.Fatal(err)
			}
			r := harness.Run(t, "run", "-replay", was.Replay, stored+"/program", "--", c.scenario).Want(t, c.status)
			if r.Stdout != harness.ReadText(t, harness.Root(), stored, c.scenario+".out") || !strings.Contains(unwrapped(r.Stderr), c.told) || strings.Contains(r.Stderr, "explore again") {
				t.Errorf("want the same output, and %q; got %v", c.told, r)
			}
		})
	}
	t.Run("demo", func(t *testing.T) {
		t.Parallel()
		var was exploreJSON
		if err := json.Unmarshal([]byte(harness.ReadText(t, harness.Root(), stored, "race.json")), &was); err != nil {
			t.Fatal(err)
		}
		harness.Run(t, "run", "-replay", was.Replay, "race").Want(t, 2, "the balance is 900")
	})
	t.Run("lab", func(t *testing.T) {
		t.Parallel()
		const token = "pv1-th6kbfamambarie4agj2pduuukuj5roraeasibaiaijaiaqda4cadnw3"
		harness.Run(t, "run", "-replay", token, stored+"/lab", "--", "crowd").Want(t, 122, "consumer1 reads", "[0 11 12 22] came out")
	})
}

// What a script read in version 1's object is still there, and means the same.
func TestVersion1JSONHolds(t *testing.T) {
	for _, scenario := range []string{"order", "flags", "right"} {
		t.Run(scenario, func(t *testing.T) {
			t.Parallel()
			var was, is map[string]json.RawMessage
			r := harness.Run(t, "explore", "-json", stored+"/program", "--", scenario)
			if json.Unmarshal([]byte(harness.ReadText(t, harness.Root(), stored, scenario+".json")), &was) != nil || json.Unmarshal([]byte(r.Stdout), &is) != nil {
				t.Fatal(r)
			}
			for key, value := range was {
				varies := key == "schedules" || key == "replay" || key == "message"
				if is[key] == nil || !varies && string(is[key]) != string(value) {
					t.Errorf("%s was %s, and is %s", key, value, is[key])
				}
			}
		})
	}
}

// unwrapped undoes the fitting of text to a width.
func unwrapped(text string) string { return strings.Join(strings.Fields(text), " ") }
