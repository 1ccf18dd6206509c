package grading

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

// gradebookIn returns the rows of a gradebook by name, and their cells by heading.
func gradebookIn(t *testing.T, dir ...string) map[string]map[string]string {
	t.Helper()
	text := harness.ReadText(t, append(dir, "gradebook.csv")...)
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]map[string]string{}
	for _, record := range records[1:] {
		rows[record[0]] = map[string]string{}
		for i, heading := range records[0] {
			rows[record[0]][heading] = record[i]
		}
	}
	return rows
}

// wantResults checks a results.json for a lab of 100 points, and returns all its text.
func wantResults(t *testing.T, score int, dir ...string) string {
	t.Helper()
	var results struct {
		Score  int
		Output string
		Format string               `json:"test_output_format"`
		Extra  struct{ Format int } `json:"extra_data"`
		Tests  []struct {
			Name, Status, Output string
			Score                int
			Max                  int `json:"max_score"`
		}
	}
	text := harness.ReadText(t, append(dir, "results.json")...)
	if err := json.Unmarshal([]byte(text), &results); err != nil {
		t.Fatal(err)
	}
	earned, most, output := 0, 0, results.Output
	for _, test := range results.Tests {
		earned, most, output = earned+test.Score, most+test.Max, output+test.Output
		if test.Name == "" || test.Status != map[bool]string{true: "passed", false: "failed"}[test.Score == test.Max] {
			t.Errorf("a test's name or status is wrong: %+v", test)
		}
	}
	if results.Score != score || earned != score || most != 100 || results.Format != "text" || results.Extra.Format != 1 {
		t.Errorf("want %d of 100 points, as text in format 1, got %s", score, text)
	}
	return output
}

func TestGradeClass(t *testing.T) {
	t.Parallel()
	const secret = "the instructor's private words"
	right, partial := harness.BeforeWork(t)
	dir := harness.Folder(t, map[string]string{"before.go": strings.Repeat("// "+secret+"\n", 99)})
	private := filepath.Join(dir, "before.go")
	class := harness.Folder(t, map[string]string{
		"Zoë O'Neil/lab 1/before.go": "\ufeff" + strings.ReplaceAll(right, "\n", "\r\n"),
		"007/before.go":              partial,
		"=1+1/before.go":             right + "var _ = oops\n",
		"utf16/before.go":            "\xff\xfe" + strings.Join(strings.Split(right, ""), "\x00") + "\x00",
		"embed/before.go":            "package before\nimport _ \"embed\"\n//go:embed go.mod\nvar s string\n",
		"line/before.go":             right + "//line " + private + ":1\nfunc init() { panic(0) }\n",
		"cr/before.go":               strings.ReplaceAll(right, "\n", "\r"),
		"link/notes.txt":             "",
		"cut.zip":                    "PK\x03\x04",
	})
	if err := os.Symlink(private, filepath.Join(class, "link", "before.go")); err != nil {
		t.Fatal(err)
	}
	r := harness.Command{Args: []string{"grade", class}, Dir: dir}.Run(t).Want(t, 0, "grades/gradebook.csv")
	rows := gradebookIn(t, dir, "grades")
	for name, want := range map[string][3]string{
		"Zoë O'Neil": {"100", "graded", ""},
		"'007":       {"70", "graded", "fails again"},
		"'=1+1":      {"0", "refused", "undefined: oops"},
		"utf16":      {"0", "refused", "UTF-16"},
		"embed":      {"0", "refused", "//go:embed"},
		"line":       {"0", "refused", "//line"},
		"cr":         {"0", "refused", "CR alone"},
		"link":       {"0", "refused", "symbolic link"},
		"cut":        {"0", "refused", "cut short"},
	} {
		if row := rows[name]; row["score"] != want[0] || row["status"] != want[1] || !strings.Contains(row["note"], want[2]) {
			t.Errorf("%s: want %q, got %q", name, want, row)
		}
	}
	if !strings.Contains(r.Stdout, " 70/100") || strings.Contains(r.Stderr, "\r") {
		t.Errorf("want the scores, and no bar in a pipe, got %v", r)
	}
	wantResults(t, 100, dir, "grades", "Zoë O'Neil")
	wantResults(t, 0, dir, "grades", "cut")
	if text := wantResults(t, 70, dir, "grades", "007"); !strings.Contains(text, "pvos run -replay") || !strings.Contains(text, "r.right.Wait()") {
		t.Errorf("want a story in the student's lines, and a command, got %s", text)
	}
	reports, _ := filepath.Glob(filepath.Join(dir, "grades", "*", "report.txt"))
	for _, report := range reports {
		if text := harness.ReadText(t, report); strings.Contains(text, secret) || strings.Contains(text, class) {
			t.Errorf("%s shows the host's files: %s", report, text)
		}
	}
	if len(reports) != 9 || len(rows) != 9 {
		t.Errorf("want 9 reports and rows, got %q and %q", reports, rows)
	}
}

func TestGradeFlagWinsOverMarker(t *testing.T) {
	dir := harness.Folder(t, map[string]string{
		"ann/atm.go": "", "bo/atm.go": "", "sly/before.go": "", "sly/" + lab.MarkerFile: `{"format": 1, "lab": "before"}`,
	})
	harness.Command{Args: []string{"grade", "."}, Dir: dir}.Run(t).Want(t, 0, "sly was graded on before, and others on atm")
	harness.Command{Args: []string{"grade", ".", "-lab", "atm"}, Dir: dir}.Run(t).Want(t, 0, "grades-2/gradebook.csv")
	first, second := gradebookIn(t, dir, "grades"), gradebookIn(t, dir, "grades-2")
	if first["sly"]["lab"] != "before" || len(second) != 3 || !strings.Contains(second["sly"]["note"], "atm.go is missing") {
		t.Errorf("got %q, then %q", first, second)
	}
}

func TestGradeReplacesNothing(t *testing.T) {
	dir := harness.Folder(t, map[string]string{"ann/atm.go": "", "old/gradebook.csv": "mine", "atm-autograder.zip": "mine"})
	for want, args := range map[string][]string{
		"is not empty":            {"grade", "ann", "-o", "old"},
		"cannot write the grades": {"grade", "ann", "-o", "old/gradebook.csv"},
		"exists":                  {"gradescope", "atm"},
	} {
		if r := (harness.Command{Args: args, Dir: dir}).Run(t).Want(t, 125, want); r.Stdout != "" {
			t.Errorf("want a refusal before any work, got %v", r)
		}
	}
	if harness.ReadText(t, dir, "old", "gradebook.csv") != "mine" || harness.ReadText(t, dir, "atm-autograder.zip") != "mine" {
		t.Error("a file was replaced")
	}
}

func TestGradeGivesNoZeroForTheHostsFault(t *testing.T) {
	right, _ := harness.BeforeWork(t)
	dir := harness.Folder(t, map[string]string{"ann/before.go": right})
	harness.Command{Args: []string{"grade", "-timeout", "1ns", "ann"}, Dir: dir}.Run(t).Want(t, 125, "1 of 1 submissions were not graded")
	results, _ := filepath.Glob(filepath.Join(dir, "grades", "*", "results.json"))
	if row := gradebookIn(t, dir, "grades")["ann"]; row["score"] != "" || row["status"] != "not graded" || results != nil {
		t.Errorf("got %q and %q", row, results)
	}
}

func TestGradeShowsProgressOnATerminal(t *testing.T) {
	dir := harness.Folder(t, map[string]string{"ann/atm.go": "", "bo/atm.go": ""})
	cmd := harness.Command{Args: []string{"grade", "."}, Dir: dir}.Cmd(t)
	terminal, err := pty.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	screen, _ := io.ReadAll(terminal) // on Linux its end is an error
	half := "grading [" + strings.Repeat("#", 15) + strings.Repeat(" ", 15) + "] 1 of 2"
	if err := cmd.Wait(); err != nil || !slices.Contains(strings.Split(string(screen), "\r"), half) {
		t.Errorf("%v: got %q", err, screen)
	}
}
