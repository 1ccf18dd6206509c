package labs

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

func findLab(t *testing.T, name string) *lab.Lab {
	t.Helper()
	l, err := lab.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// textsUnder returns every file under dir, by its path from there.
func textsUnder(t *testing.T, dir string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		if err == nil && !d.IsDir() {
			texts[name] = harness.ReadText(t, dir, name)
		}
		return err
	})
	return texts
}

func TestLabList(t *testing.T) {
	t.Parallel()
	var names []string
	for line := range strings.Lines(harness.Run(t, "lab", "list").Want(t, 0).Stdout) {
		names = append(names, strings.Fields(line)[0])
	}
	const want = "before atm buffer barrier readers philosophers barber server mailbox monitor spinlock switch wait sleep policy literal inherit call"
	if got := strings.Join(names, " "); got != want {
		t.Fatalf("got %s", got)
	}
}

// answers holds a telling line of each kernel file that a lab asks for.
var answers = map[string]string{
	"arch/riscv64/spinlock.go":      "atomic.SwapUint32(x, 1)",
	"arch/riscv64/switch_riscv64.s": "EACH_F(SAVE_F)",
	"sem/wait.go":                   "h.Block(abi.OnSemaphore, handle, expires)",
	"sem/inherit.go":                "q.onChain = true",
	"sched/sleep.go":                ".wakeupWaiting = true",
}

func TestLabFolders(t *testing.T) {
	t.Parallel()
	for file, line := range answers {
		if !strings.Contains(harness.ReadText(t, harness.Root(), file), line) {
			t.Fatalf("%s no longer holds %q; choose another line", file, line)
		}
	}
	for _, l := range lab.Builtin() {
		t.Run(l.Name, func(t *testing.T) {
			first := startLab(t, l.Name)
			dir := filepath.Join(t.TempDir(), "moved")
			if err := os.Rename(first, dir); err != nil {
				t.Fatal(err)
			}
			texts := textsUnder(t, dir)
			for _, heading := range []string{"Goal", "Background", "Task", "Hints", "Questions", "Checks"} {
				if !strings.Contains(texts["README.md"], "\n## "+heading+"\n") {
					t.Errorf("the handout has no section %s", heading)
				}
			}
			for name, text := range texts {
				for file, line := range answers {
					if name != "README.md" && strings.Contains(text, line) {
						t.Errorf("%s gives away %s", name, file)
					}
				}
				if strings.Contains(name, "_solutions") || strings.Contains(name, "_course") || strings.Contains(text, first) {
					t.Errorf("%s does not belong in the folder, or holds its path", name)
				}
			}
			if *allLabs || slices.Contains([]string{"buffer", "wait"}, l.Name) {
				vet := exec.Command("go", "vet", "./...")
				vet.Dir, vet.Env = dir, append(os.Environ(), "GOPROXY=off", "GOFLAGS=-trimpath", "GOWORK=off", "GOMODCACHE="+t.TempDir())
				if out, err := vet.CombinedOutput(); err != nil {
					t.Errorf("go vet, offline: %v\n%s", err, out)
				}
			}
		})
	}
}

func TestLabSolutionsAreNotInTheBinary(t *testing.T) {
	t.Parallel()
	binary := harness.ReadText(t, harness.Binary(t))
	for name, text := range textsUnder(t, harness.SolutionsOf(t, "")) {
		if strings.Contains(binary, text) {
			t.Errorf("the binary holds %s", name)
		}
	}
	if !strings.Contains(binary, string(findLab(t, "atm").Starter()["atm.go"])) {
		t.Error("the binary does not hold a starter as it is, so the search above shows nothing")
	}
}

func TestLabStartKeepsWork(t *testing.T) {
	t.Parallel()
	home := harness.Folder(t, map[string]string{"atm/.git/HEAD": "mine", "file": "mine"})
	pvos := func(args ...string) harness.Result { return harness.Command{Args: args, Dir: home}.Run(t) }
	pvos("lab", "start", "atm").Want(t, 0)
	harness.WriteText(t, filepath.Join(home, "atm", "atm.go"), "my work")
	before := textsUnder(t, home)
	pvos("lab", "start", "atm").Want(t, 125, "is not empty")
	pvos("lab", "start", "buffer", "atm").Want(t, 125, "is not empty")
	pvos("lab", "start", "atm", "file").Want(t, 125, `"file"`, "not a directory")
	if !reflect.DeepEqual(before, textsUnder(t, home)) {
		t.Fatal("a refused start has changed the folder")
	}
}

func TestLabBadCommands(t *testing.T) {
	t.Parallel()
	marked := func(text string) string { return harness.Folder(t, map[string]string{lab.MarkerFile: text}) }
	for want, args := range map[string][]string{
		"say what to do":              {},
		"is not list, start or check": {"begin"},
		"name a lab":                  {"start"},
		`there is no lab "bufer"`:     {"start", "bufer"},
		`unexpected argument "b"`:     {"check", "a", "b"},
		"is not a lab folder":         {"check", t.TempDir()},
		"it has no lab.json":          {"start", t.TempDir()},
		"install a newer pvos":        {"check", marked(`{"format": 2, "lab": "atm", "new": 1}`)},
		"this pvos does not have":     {"check", marked(`{"format": 1, "lab": "../mine"}`)},
		"pvos-lab.json: unexpected":   {"check", marked(`{"format"`)},
	} {
		harness.Run(t, append([]string{"lab"}, args...)...).Want(t, 125, want)
	}
}

// The folder is written out here as format 1 has it, so that it keeps working.
func TestLabReplayInAnOldFolder(t *testing.T) {
	t.Parallel()
	l := findLab(t, "atm")
	dir := harness.Folder(t, map[string]string{
		lab.MarkerFile: `{"format":1,"lab":"atm"}`,
		"atm.go":       "\ufeff" + strings.ReplaceAll(string(l.Starter()["atm.go"]), "\n", "\r\n"),
	})
	story, replay := failureOf(t, harness.Run(t, "lab", "check", dir).Want(t, 1), "balance")
	if !strings.Contains(story, dir+"/atm.go:") || !regexp.MustCompile(`a\.balance [+-]= amount`).MatchString(story) {
		t.Errorf("the story does not show the student's line:\n%s", story)
	}
	page := filepath.Join(t.TempDir(), "out.html")
	paste(t, strings.Replace(replay, " run ", " run -table -trace "+page+" ", 1)).Want(t, 122, "data race", dir+"/atm.go:")
	if !strings.Contains(harness.ReadText(t, page), "ann") {
		t.Error("the trace does not show the scenario")
	}
	harness.Run(t, "explore", dir, "--", "balance").Want(t, 122, "data race")

	harness.WriteText(t, filepath.Join(dir, "atm.go"), string(l.Starter()["atm.go"])+"\nvar changed int\n")
	paste(t, replay).Want(t, 125, "token")
}

func TestLabReportIsTheSameOnAnyHost(t *testing.T) {
	t.Parallel()
	l, dir := findLab(t, "spinlock"), startLab(t, "spinlock")
	patched(t, l, dir, filepath.Join(harness.SolutionsOf(t, l.Name), "wrong", "two-step-tsl.diff"))
	files, _ := l.Read(dir)
	var reports []*lab.Report
	for _, workers := range []int{1, 3} {
		report, err := l.Check(t.Context(), files, lab.Options{Workers: workers})
		if err != nil {
			t.Fatal(err)
		}
		reports = append(reports, report)
	}
	if !reflect.DeepEqual(reports[0], reports[1]) || !strings.Contains(reports[0].Results[0].Story, "spinlock.go:6  old := atomic.Load") {
		t.Fatalf("one worker: %+v\nthree: %+v", reports[0], reports[1])
	}
}

// manualsLab writes out the lab that docs/labs.md gives as an example.
func manualsLab(t *testing.T) string {
	files := map[string]string{"solution/once.go": "the secret"}
	for _, m := range regexp.MustCompile("(?s)\n`once/([^`]+)`\n```\\w+\n(.*?)```").FindAllStringSubmatch(harness.ReadText(t, harness.Root(), "docs/labs.md"), -1) {
		files[m[1]] = m[2]
	}
	return harness.Folder(t, files)
}

func TestLabOfAnInstructor(t *testing.T) {
	t.Parallel()
	definition := manualsLab(t)
	l, dir := findLab(t, definition), startLab(t, definition)
	for name, text := range textsUnder(t, dir) {
		if strings.Contains(text, "the secret") {
			t.Errorf("%s is the instructor's solution", name)
		}
	}
	harness.Run(t, "lab", "check", dir).Want(t, 125, "set PVOS_LABS")
	_, replay := failureOf(t, harness.Run(t, "lab", "check", "-lab", definition, dir).Want(t, 1), "once")
	paste(t, replay).Want(t, 2, "the work had begun already")

	harness.WriteText(t, filepath.Join(dir, "once.go"), `package once
import "pvos/sys"
var mutex, done = sys.CreateSem("mutex", 1), false
func Do(work func()) {
	mutex.Wait()
	defer mutex.Signal()
	if !done {
		work()
		done = true
	}
}`)
	env := []string{lab.PathEnv + "=" + filepath.Dir(definition)}
	wantScore(t, harness.Command{Args: []string{"lab", "check"}, Dir: filepath.Join(dir, "check"), Env: env}.Run(t), l, 10)
	if r := (harness.Command{Args: []string{"lab", "list"}, Env: env}).Run(t); !strings.Contains(r.Stdout, "\nonce ") {
		t.Errorf("the lab is not listed: %v", r)
	}
}

func TestLabBadDefinitions(t *testing.T) {
	t.Parallel()
	for want, edit := range map[string][2]string{
		`unknown field "pints"`:   {`"points"`, `"pints"`},
		`must say "format": 1`:    {`"format": 1,`, ""},
		"small letters":           {`"name": "once",`, `"name": "../once",`},
		"exactly one of":          {`"schedules"`, `"seeds": 1, "schedules"`},
		"that stand before it":    {`"schedules"`, `"needs": ["once"], "schedules"`},
		"the kernel has no file ": {`"title"`, `"kernel": true, "title"`},
	} {
		definition := manualsLab(t)
		spec := filepath.Join(definition, "lab.json")
		harness.WriteText(t, spec, strings.Replace(harness.ReadText(t, spec), edit[0], edit[1], 1))
		harness.Run(t, "lab", "start", definition, t.TempDir()).Want(t, 125, want)
	}

	// Checks that do not compile are no fault of the student's.
	definition := manualsLab(t)
	harness.WriteText(t, filepath.Join(definition, "check", "main.go"), "package main\n\nfunc main() { oops() }\n")
	harness.Run(t, "lab", "check", "-lab", definition, startLab(t, definition)).Want(t, 125, "main.go:3", "oops")
}

// Its scenario is long enough to fill the kernel's trace buffer, which the checker must then empty.
func TestLabOfAnInstructorInTheKernel(t *testing.T) {
	t.Parallel()
	definition := harness.Folder(t, map[string]string{
		"README.md":               "Keep RL as it is.",
		"starter/sched/policy.go": "package sched\n\nfunc next() PID { return RL.Detach() }\n",
		"lab.json": `{"format": 1, "name": "fifo", "kernel": true,
			"checks": [{"name": "long", "points": 1, "seeds": 1, "property": "It goes on."}]}`,
		"check/main.go": `package main
import ("pvos/labs/judge"; "pvos/sys")
func main() {
	judge.Main(judge.Scenarios{"long": func() {
		for s := sys.CreateSem("s", 70_000); s.TryWait(); {
		}
	}})
}`,
	})
	wantScore(t, harness.Run(t, "lab", "check", "-lab", definition, startLab(t, definition)), findLab(t, definition), 1)
}
