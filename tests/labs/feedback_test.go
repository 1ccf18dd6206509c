package labs

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"pvos/internal/display"
	"pvos/internal/host/fault"
	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

// wantAScreen fails unless what lab check printed is short, and fits a file's
// width. Only a command or a line with a path may be wider.
func wantAScreen(t *testing.T, out, dir string) {
	t.Helper()
	for line := range strings.Lines(out) {
		line = strings.NewReplacer("\n", "", display.Command(dir), "", dir, "").Replace(line)
		if width := utf8.RuneCountInString(line); width > lab.FileWidth && !strings.Contains(line, "pvos run") || width > 2*lab.FileWidth {
			t.Errorf("this line has %d columns: %.200s", width, line)
		}
	}
	if lines := strings.Count(out, "\n"); lines > 50 || strings.Count(out, "To see it again") > 1 {
		t.Errorf("want one story, in about a screen; got %d lines:\n%s", lines, out)
	}
	if books := regexp.MustCompile(`check/\w+\.go|main\.go|State\(|judge`).FindString(out); books != "" {
		t.Errorf("the checks' own %q is shown:\n%s", books, out)
	}
}

func TestLabTellsAFaultOnce(t *testing.T) {
	t.Parallel()
	l, dir := findLab(t, "buffer"), startLab(t, "buffer")
	patched(t, l, dir, filepath.Join(harness.SolutionsOf(t, l.Name), "wrong", "own-mutex.diff"))
	file := filepath.Join(dir, "buffer.go")
	harness.WriteText(t, file, strings.Replace(harness.ReadText(t, file), "b.spaces.Wait()", `println("my print"); b.spaces.Wait()`, 1))

	// Typed inside the folder, its name means the folder.
	r := harness.Command{Args: []string{"lab", "check", "buffer"}, Dir: dir}.Run(t).Want(t, 1)
	wantAScreen(t, r.Stdout, dir)
	story, replay := failureOf(t, r, "order")
	if !strings.Contains(story, "b.queue") || !strings.Contains(story, "mutex#2") || !strings.Contains(r.Stdout, "-only capacity") {
		t.Errorf("want the variable, two mutexes and the way to the next failure, got %v", r)
	}
	if again := paste(t, `cd "`+dir+`" && `+replay); strings.Contains(r.Stdout, "\nmy print") || !strings.Contains(again.Stderr, "my print") {
		t.Errorf("want the student's print in the replay alone, got %v", again)
	}
}

func TestPrinterFitsAnyWidth(t *testing.T) {
	t.Parallel()
	words := strings.Repeat("Zoë waits ", 20)
	failed := lab.Result{Check: lab.Check{Name: "a", Property: words}, Summary: words, Story: "  " + words + "\n", Replay: "pvos " + words}
	same, other := failed, failed
	same.Name, other.Name, other.Summary = "b", "c", "another"
	for _, width := range []int{40, 80, 200} {
		var b strings.Builder
		(&lab.Report{Results: []lab.Result{failed, same, other}, Notes: []string{words}}).Write(&b, width)
		out := b.String()
		if strings.Count(out, "Zoë") != 7*20 || !strings.Contains(out, "It fails as a does.") || !strings.Contains(out, failed.Replay) {
			t.Errorf("words are lost or repeated:\n%s", out)
		}
		for line := range strings.Lines(strings.Replace(out, failed.Replay, "", 1)) {
			if utf8.RuneCountInString(line) > width+1 {
				t.Errorf("wider than %d: %s", width, line)
			}
		}
	}
}

func TestLabOnly(t *testing.T) {
	t.Parallel()
	dir := startLab(t, "before")
	out := harness.Run(t, "lab", "check", "-only", "again", dir).Want(t, 1).Stdout
	if strings.Contains(out, " order (") || !strings.Contains(out, "FAIL  meet") || !strings.Contains(out, "skip  again") || !strings.Contains(out, "0 of 60 points") {
		t.Errorf("want again, and meet which it needs, got\n%s", out)
	}
	harness.Run(t, "lab", "check", "-only", "agian", dir).Want(t, 125, `no check "agian"`, "order, meet, again")
	harness.Run(t, "lab", "list", "-only", "again").Want(t, 125, "go with check")
}

func TestLabFolderAdvice(t *testing.T) {
	t.Parallel()
	home := harness.Folder(t, map[string]string{"loose/atm.go": "package atm"})
	in := func(dir string, args ...string) harness.Result {
		return harness.Command{Args: append([]string{"lab"}, args...), Dir: filepath.Join(home, dir)}.Run(t)
	}
	in(".", "start", "before").Want(t, 0)
	in("before", "start", "before").Want(t, 125, "is this lab's folder already")
	in("before", "check", "befor").Want(t, 125, "no such folder", "`pvos lab check .`")
	in(".", "check").Want(t, 125, "`pvos lab check before`")
	in(".", "check", "loose").Want(t, 125, "`pvos lab check -lab atm loose`")

	harness.WriteText(t, filepath.Join(home, "before", "before.go"), "package mine")
	for _, r := range []harness.Result{in("before", "check", "before"), in("before/_pvos/internal/abi", "check"), in(".", "check", "before/before.go")} {
		if !strings.Contains(r.Want(t, 1).Stdout, "must stay before") {
			t.Errorf("want the folder to be found, got %v", r)
		}
	}
}

func TestLabSecondFile(t *testing.T) {
	t.Parallel()
	l := findLab(t, "before")
	whole := string(solutionFiles(t, l, "reference")["before.go"])
	order, rendezvous, _ := strings.Cut(whole, "type Rendezvous")
	const head = "package before\nimport \"pvos/sys\"\ntype Rendezvous"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(head + rendezvous)
	for _, c := range []struct {
		files         map[string]string
		refusal, note string
	}{
		{map[string]string{"before.go": order, "meet.go": wide, "old.go": whole, "try.go": "package main"}, "",
			`(?s)"old.go" was not built: it declares Order again.*"try.go" was not built.*"meet.go" was built too`},
		{map[string]string{"before.go": whole, "scrap.go": "package before\nfunc {"}, "", `"scrap.go" was not built: it has errors`},
		{map[string]string{"before.go": order, "meet.go": head + rendezvous + "var c chan int"}, "meet.go:", ""},
	} {
		files, _ := l.Read(harness.Folder(t, c.files))
		report, err := l.Check(t.Context(), files, lab.Options{Only: []string{"meet"}})
		if err != nil || !strings.Contains(report.Refusal, c.refusal) || report.Results[0].Passed != (c.refusal == "") ||
			!regexp.MustCompile(c.note).MatchString(strings.Join(report.Notes, "\n")) {
			t.Errorf("want the refusal %q and the note %q, got %+v, %v", c.refusal, c.note, report, err)
		}
	}

	l = findLab(t, "wait")
	files, _ := l.Read(harness.Folder(t, map[string]string{"sem/wait.go": "package sem", "sem/scb.go": "", "sem/mine.go": "package sem"}))
	if report, err := l.Check(t.Context(), files, lab.Options{}); err != nil || len(report.Notes) != 1 || !strings.Contains(report.Notes[0], `"sem/mine.go" was not built`) {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestLabPrivateSeed(t *testing.T) {
	t.Parallel()
	l, dir := findLab(t, "before"), startLab(t, "before")
	files, _ := l.Read(dir)
	var replays []string
	for i, seed := range []string{"", "our secret", "our secret"} {
		report, err := l.Check(t.Context(), files, lab.Options{Dir: dir, Seed: seed, Only: []string{"order"}, Workers: 1 + i})
		if text, _ := json.Marshal(report); err != nil || strings.Contains(string(text), "secret") {
			t.Fatalf("got %s, %v", text, err)
		}
		replays = append(replays, report.Results[0].Replay)
	}
	if replays[0] == replays[1] || replays[1] != replays[2] {
		t.Errorf("want a seed, and nothing else, to choose the scenarios, got %q", replays)
	}
	paste(t, replays[1]).Want(t, 2, "a has not ended")
}

func TestLabHostFaultHasNoScore(t *testing.T) {
	l := findLab(t, "before")
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "gone"))
	if report, err := l.Check(t.Context(), l.Starter(), lab.Options{}); report != nil || !fault.Is(err) {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestLabSpecHoweverSaved(t *testing.T) {
	t.Parallel()
	spec := filepath.Join(manualsLab(t), "lab.json")
	text := strings.Replace(harness.ReadText(t, spec), "Do it once", "Café – once", 1)
	load := func(text string) (*lab.Lab, error) {
		os.WriteFile(spec, []byte(text), 0o666)
		return lab.Load(filepath.Dir(spec))
	}
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	if l, err := load(wide); err != nil || l.Title != "Café – once" || len(l.Notes) > 0 {
		t.Errorf("UTF-16: got %v", err)
	}
	legacy, _ := charmap.Windows1252.NewEncoder().String(text)
	if l, err := load(legacy); err != nil || l.Title != "Café – once" {
		t.Errorf("Windows-1252: got %v", err)
	}
	harness.Run(t, "lab", "start", filepath.Dir(spec), t.TempDir()).Want(t, 0, "lab.json:4", "Windows-1252")

	for want, edit := range map[string][2]string{
		"lab.json:8: a stray comma before ]":        {"}\n\t]", "},\n\t]"},
		"lab.json:3: a comma is missing":            {`"once",`, `"once"`},
		"lab.json:3: JSON has no comments":          {`"once",`, `"once", // mine`},
		"lab.json:3: JSON takes only straight":      {`"once",`, `“once”,`},
		`lab.json:8: "points" needs a whole number`: {`10,`, `"10",`},
		`lab.json:8: unknown field "pints"`:         {`"points"`, `"pints"`},
		`"throng" only with a "large" of 3`:         {`"points"`, `"throng": true, "large": 2, "points"`},
		"a } or ] is missing":                       {"]\n}", "]"},
	} {
		if _, err := load(strings.Replace(text, edit[0], edit[1], 1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestLabSlowSolutionIsNotEndless(t *testing.T) {
	t.Parallel()
	l := *findLab(t, "buffer")
	l.Checks = []lab.Check{{Name: "capacity", Points: 1, Method: lab.Method{Schedules: 32}, Large: 2}}
	files := solutionFiles(t, &l, "shifting")
	const dawdle = "for range 3000 / len(b.q) {\nb.q[b.n-1] = 0\n}\nb.n--" // too long for a small scenario's bound, too
	files["buffer.go"] = []byte(strings.Replace(string(files["buffer.go"]), "b.n--", dawdle, 1))
	report, err := l.Check(t.Context(), files, lab.Options{})
	if err != nil || report.Score() != 1 || !strings.Contains(report.Results[0].Summary, "33 scenarios, each under one schedule; and 1 more in part") {
		t.Errorf("got %+v, %v", report, err)
	}
}

func TestLabNamesTheLineThatLeaks(t *testing.T) {
	t.Parallel()
	l := *findLab(t, "before")
	l.Checks = []lab.Check{{Name: "again", Points: 1, Method: lab.Method{Schedules: 1}, Large: 2}}
	files := solutionFiles(t, &l, "reference")
	const left = "func (r *Rendezvous) Left() {"
	files["before.go"] = []byte(strings.Replace(string(files["before.go"]), left, left+`sys.CreateSem("tidy", 0).Delete()`+"\n"+`sys.CreateSem("litter", 0)`, 1))
	report, err := l.Check(t.Context(), files, lab.Options{})
	if err != nil || !strings.HasPrefix(report.Results[0].Summary, "before.go:") || !strings.Contains(report.Results[0].Story, `sys.CreateSem("litter", 0)`) {
		t.Errorf("got %+v, %v", report, err)
	}
}

// The starter is wrong, but a model that can always act once more keeps the judge from knowing.
func TestLabSaysWhenTheJudgeGaveUp(t *testing.T) {
	t.Parallel()
	dir := manualsLab(t)
	checks := filepath.Join(dir, "check", "main.go")
	harness.WriteText(t, checks, harness.ReadText(t, checks)+"func (r *rules) Act(e judge.Event) bool { e.SetStage(e.Stage() + 1); return true }\n")
	l, err := lab.Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	l.Checks[0].Schedules = 2
	report, err := l.Check(t.Context(), l.Starter(), lab.Options{})
	if err != nil || !strings.Contains(report.Results[0].Summary, "in 2 the calls overlapped in too many ways to be judged") {
		t.Errorf("got %+v, %v", report, err)
	}
}
