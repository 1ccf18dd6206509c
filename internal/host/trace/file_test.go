package trace

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func save(t *testing.T, path string, r *Recorder, run Run) {
	t.Helper()
	f, err := NewFile(path)
	if err == nil {
		err = f.Save(r, run)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyATraceIsOverwritten(t *testing.T) {
	r := pingPong(Options{Keep: 100}, 1, "A", "B", "s")
	for extension := range formats {
		dir := t.TempDir()
		path := filepath.Join(dir, "out"+extension)
		save(t, path, r, testRun("older", ""))
		save(t, path, r, testRun("newer", ""))
		if text, _ := os.ReadFile(path); !strings.Contains(string(text), "newer") {
			t.Errorf("%s was not replaced", path)
		}

		f, _ := NewFile(path)
		const essay = "<!doctype html>\nmy essay, saved during the run"
		os.WriteFile(path, []byte(essay), 0o666)
		_, before := NewFile(path)
		for _, err := range []error{before, f.Save(r, testRun("p", ""))} {
			if err == nil || !strings.Contains(err.Error(), "not a pvos trace") {
				t.Errorf("got %v; want a refusal", err)
			}
		}
		text, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(dir); string(text) != essay || len(entries) != 1 {
			t.Errorf("the folder holds %v, and the file %q", entries, text)
		}
	}
}

// Nothing else reads a trace: a page has its own scripts, and the rest is Perfetto's.
func TestTraceOfTheFirstReleaseIsKnownForOne(t *testing.T) {
	for extension := range formats {
		opening, err := os.ReadFile("testdata/start-of-v1" + extension)
		if err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(t.TempDir(), "out"+extension)
		os.WriteFile(path, opening, 0o666)
		save(t, path, pingPong(Options{Keep: 100}, 1, "A", "B", "s"), testRun("p", ""))
	}
}

func TestBadPathsAreRefused(t *testing.T) {
	dir := t.TempDir()
	os.Mkdir(filepath.Join(dir, "folder.html"), 0o777)
	for name, want := range map[string]string{
		"out.txt": ".html", "out": ".json", "missing/out.html": "no such file", "folder.html": "not a pvos trace",
	} {
		if _, err := NewFile(filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want an error with %q", name, err, want)
		}
	}
}

func TestChromeFormat(t *testing.T) {
	const waiter = `"A"\`
	path := filepath.Join(t.TempDir(), "out.json")
	save(t, path, pingPong(Options{Keep: 12}, 3, waiter, "B", "s"), testRun("p.go", ""))
	var file struct {
		OtherData   struct{ Version, Dropped int }
		TraceEvents []chromeEvent
	}
	text, _ := os.ReadFile(path)
	if err := json.Unmarshal(text, &file); err != nil {
		t.Fatal(err)
	}
	if file.OtherData.Version != FormatVersion || file.OtherData.Dropped != 10 {
		t.Errorf("otherData is %+v", file.OtherData)
	}
	tracks, seen := map[int]string{}, map[string]int{}
	for _, e := range file.TraceEvents {
		if e.Name == "thread_name" {
			tracks[e.Track] = e.Args.Name
		}
		seen[strings.Join([]string{tracks[e.Track], e.Phase, e.Name, e.Args.Source, e.Duration.String()}, "|")]++
	}
	for _, want := range []string{
		waiter + "|i|WAIT(s)|p.go:2|", waiter + "|X|waiting for s||0.300", "B|s|wake||", waiter + "|f|wake||",
	} {
		if seen[want] != 2 {
			t.Errorf("%d of %s; want one for each of 2 rounds, in %v", seen[want], want, seen)
		}
	}
}
