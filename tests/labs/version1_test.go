package labs

import (
	"archive/zip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

// version1 unpacks what the release of commit 687595e wrote or shipped: the
// folder barber, with a wrong solution; its lab wait, as an instructor's
// definition; and the folder wait, started from that and solved.
func version1(t *testing.T) string {
	t.Helper()
	archive, err := zip.OpenReader(filepath.Join("testdata", "version1.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	dir := t.TempDir()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestVersion1Folder(t *testing.T) {
	t.Parallel()
	home := version1(t)
	pvos := func(args ...string) harness.Result { return harness.Command{Args: args, Dir: home}.Run(t) }
	const token = "pv1-ut5pr2ynaebarie4aeaacoifaqbqubimeyqq" // as the release's lab check printed it
	pvos("run", "-replay", token, "barber", "--", "rush").Want(t, 2, "ann left without a cut")

	// The token does not depend on the folder's copy of the checks, or on a new file.
	os.RemoveAll(filepath.Join(home, "barber", "check"))
	harness.WriteText(t, filepath.Join(home, "barber", "more.go"), "package barber\n")
	pvos("run", "-replay", token, "barber", "--", "rush").Want(t, 2, "ann left without a cut")

	if r := pvos("lab", "check", "-only", "haircut", "barber").Want(t, 1); !strings.Contains(r.Stdout, "own cut has not") {
		t.Errorf("got %v", r)
	}
}

func TestVersion1Definition(t *testing.T) {
	t.Parallel()
	home := version1(t)
	l := findLab(t, filepath.Join(home, "definition"))
	if last := l.Checks[len(l.Checks)-1]; len(l.Watch) != 9 || last.Harts != 4 || l.Points() != 100 {
		t.Fatalf("got %+v, and the checks %+v", l.Watch, l.Checks)
	}
	args := []string{"lab", "check", "wait"}
	if !*allLabs {
		args = []string{"lab", "check", "-only", "count", "wait"}
	}
	check := harness.Command{Args: args, Dir: home, Env: []string{lab.PathEnv + "=" + l.Folder}}
	check.Run(t).Want(t, 0)

	// The watch still sees a count that is read without its lock.
	file := filepath.Join(home, "wait", "sem", "wait.go")
	harness.WriteText(t, file, strings.Replace(harness.ReadText(t, file), "s.release()\n\treturn abi.OK", "s.release()\n\t_ = s.Count\n\treturn abi.OK", 1))
	check.Run(t).Want(t, 1)
}

// An instructor's lab of version 1 has scenarios that are written out, as the release's own were.
func TestVersion1Scenarios(t *testing.T) {
	t.Parallel()
	given := findLab(t, "before")
	l := findLab(t, harness.Folder(t, map[string]string{
		"README.md":         "A before B.",
		"starter/before.go": string(given.Starter()["before.go"]),
		"check/main.go":     string(given.Source["check-v1/main.go"]),
		"lab.json": `{"format": 1, "name": "old", "imports": {"pvos/sys": []},
			"checks": [{"name": "order", "points": 1, "schedules": 1000, "property": "B follows A."}]}`,
	}))
	for want, files := range map[string]lab.Files{"B started before A had ended": l.Starter(), "every schedule": solutionFiles(t, given, "reference")} {
		if report, err := l.Check(t.Context(), files, lab.Options{}); err != nil || !strings.Contains(report.Results[0].Summary, want) {
			t.Errorf("want %q, got %+v, %v", want, report, err)
		}
	}
}
