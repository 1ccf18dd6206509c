package grading

import (
	"archive/zip"
	"encoding/csv"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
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

// tiny is the cheapest of labs: One must be 1, for 40 points, and Two 2, for 60.
func tiny() string { return filepath.Join(harness.Root(), "tests", "grading", "testdata", "tiny") }

const (
	right   = "package tiny\n\nvar One, Two = 1, 2\n"
	partial = "package tiny\n\nvar One, Two = 1, 0\n"
)

func gradeTiny(t *testing.T, dir string, env []string, args ...string) harness.Result {
	t.Helper()
	return harness.Command{Args: append([]string{"grade", "-lab", tiny()}, args...), Dir: dir, Env: env}.Run(t)
}

func zipOf(files map[string]string) string {
	var out strings.Builder
	z := zip.NewWriter(&out)
	for name, text := range files {
		w, _ := z.Create(name)
		io.WriteString(w, text)
	}
	z.Close()
	return out.String()
}

func TestGradeClass(t *testing.T) {
	t.Parallel()
	const secret, seed = "the instructor's private words", "the-private-seed"
	dir := harness.Folder(t, map[string]string{"tiny.go": strings.Repeat("// "+secret+"\n", 99)})
	private := filepath.Join(dir, "tiny.go")
	class := harness.Folder(t, map[string]string{
		"Zoë O'Neil/lab 1/tiny.go": "\ufeff" + strings.ReplaceAll(right, "\n", "\r\n"),
		"007/tiny.go":              partial,
		"=1+1/tiny.go":             right + "var _ = oops\n",
		"utf16/tiny.go":            "\xff\xfe" + strings.Join(strings.Split(right, ""), "\x00") + "\x00",
		"page/tiny.go":             "// Corv\xedn\n" + right,
		"split/tiny.go":            "package tiny\n\nvar One, Two = 1, two\n",
		"split/two.go":             "package tiny\n\nconst two = 2\n",
		"embed/tiny.go":            "package tiny\nimport _ \"embed\"\n//go:embed go.mod\nvar s string\n",
		"line/tiny.go":             right + "//line " + private + ":1\nfunc init() { panic(0) }\n",
		"helper/tiny.go":           right + "var _ = oops\n",
		"link/notes.txt":           "",
		"cut.zip":                  "PK\x03\x04",
	})
	for _, link := range []string{"link/tiny.go", "helper/oops.go"} {
		if err := os.Symlink(private, filepath.Join(class, link)); err != nil {
			t.Fatal(err)
		}
	}
	want := map[string][3]string{
		"Zoë O'Neil": {"100", "graded", ""},
		"'007":       {"40", "graded", "fails two"},
		"'=1+1":      {"0", "refused", "undefined: oops"},
		"utf16":      {"100", "graded", ""},
		"page":       {"100", "graded", ""},
		"split":      {"100", "graded", ""},
		"embed":      {"0", "refused", "//go:embed"},
		"line":       {"0", "refused", "//line"},
		"link":       {"", "not graded", "symbolic link"},
		"helper":     {"", "not graded", "symbolic link"},
		"cut":        {"", "not graded", "cut short"},
	}
	wantRows := func() {
		t.Helper()
		rows := gradebookIn(t, dir, "grades")
		for name, want := range want {
			if row := rows[name]; row["score"] != want[0] || row["status"] != want[1] || !strings.Contains(row["note"], want[2]) {
				t.Errorf("%s: want %q, got %q", name, want, row)
			}
		}
	}
	r := gradeTiny(t, dir, nil, "-seed", seed, class).Want(t, 125, "11 students", "grades/gradebook.csv", "1 of the 5 graded fail two", "3 of 11 submissions were not graded")
	wantRows()
	if !strings.Contains(r.Stdout, " 40/100") || strings.Contains(r.Stderr, "\r") {
		t.Errorf("want the scores, and no bar in a pipe, got %v", r)
	}

	gradeTiny(t, dir, nil, "-seed", seed, "-strict", "-resume", "grades", class).Want(t, 0, "9 of 11 submissions were not checked again")
	want["link"], want["cut"] = [3]string{"0", "refused", "symbolic link"}, [3]string{"0", "refused", "cut short"}
	want["helper"] = want["link"]
	wantRows()
	wantResults(t, 100, dir, "grades", "Zoë O'Neil")
	wantResults(t, 0, dir, "grades", "cut")
	if text := wantResults(t, 40, dir, "grades", "007"); !strings.Contains(text, "pvos run ") || !strings.Contains(text, "Two is 0") {
		t.Errorf("want the failure, and a command, got %s", text)
	}
	feedback, _ := filepath.Glob(filepath.Join(dir, "grades", "*", "re*"))
	for _, file := range feedback {
		if text := harness.ReadText(t, file); strings.Contains(text, secret) || strings.Contains(text, seed) || strings.Contains(text, class) {
			t.Errorf("%s shows what is the instructor's: %s", file, text)
		}
	}
	if len(feedback) != 2*len(want) {
		t.Errorf("want two files for each student, got %q", feedback)
	}
}

func TestGradeFromDownloadToUpload(t *testing.T) {
	t.Parallel()
	const head = "\ufeffStudent,ID,Section,Quiz (6),Lab 1 (7)\r\n    Points Possible,,,5.00,10.00\r\n"
	dir := harness.Folder(t, map[string]string{
		"submissions.zip": zipOf(map[string]string{
			"eskerjo_4101_901_tiny (1).go": right, "eskerjo_LATE_4102_902_lab.zip": zipOf(map[string]string{"lab/tiny.go": partial}),
			"faybo_4103_903_lab.rar": "Rar!\x1a\x07", "gone_4105_905_tiny.go": right, "tiny.go": right,
		}),
		"export.csv": head + "\"Esker, Jo\",4102,A,1.00,\r\n\"Esker, Jo\",4101,A,2.00,\r\n\"Fay, Bo\",4103,A,,9.00\r\n\"Hale, Di\",4104,A,,8.00\r\n",
	})
	gradeTiny(t, dir, nil, "-roster", "export.csv", "submissions.zip").Want(t, 125, "-column 'Lab 1 (7)'")
	gradeTiny(t, dir, nil, "-roster", "export.csv", "-column", "Lab 1", "submissions.zip").Want(t, 125,
		"a Canvas download, 4 students", "submissions.zip/tiny.go", "Hale, Di (4104)", "gone (4105)", "scaled from 100 points to its 10")
	want := head + "\"Esker, Jo\",4102,A,1.00,4\r\n\"Esker, Jo\",4101,A,2.00,10\r\n\"Fay, Bo\",4103,A,,9.00\r\n\"Hale, Di\",4104,A,,8.00\r\n"
	if got := harness.ReadText(t, dir, "grades", "upload.csv"); got != want {
		t.Errorf("want %q, got %q", want, got)
	}
	row := gradebookIn(t, dir, "grades")["eskerjo (4102)"]
	if row["id"] != "4102" || row["late"] != "late" || row["file"] != "submissions.zip/eskerjo_LATE_4102_902_lab.zip/lab/tiny.go" {
		t.Errorf("got %q", row)
	}
}

// The files in testdata/v1 are what version 1 wrote for this class.
func TestGradeKeepsVersion1(t *testing.T) {
	t.Parallel()
	gradebook := harness.ReadText(t, "testdata", "v1", "gradebook.csv")
	dir := harness.Folder(t, map[string]string{
		"class/Zoë O'Neil/tiny.go": right, "class/007/tiny.go": partial, "class/cy/notes.txt": "x", "class/grades/gradebook.csv": gradebook,
	})
	gradeTiny(t, dir, nil, "-o", "new", "-jobs", "2", "-timeout", "1h", "class").Want(t, 0)
	headings, _, _ := strings.Cut(gradebook, "\r\n")
	old, now := gradebookIn(t, "testdata", "v1"), gradebookIn(t, dir, "new")
	if !strings.HasPrefix(harness.ReadText(t, dir, "new", "gradebook.csv"), headings+",") || len(now) != len(old) {
		t.Errorf("want the columns %s, and the rows %q, got %q", headings, old, now)
	}
	for name, row := range old {
		for heading, cell := range row {
			if got := now[name][heading]; got != cell && heading != "format" && heading != "note" {
				t.Errorf("%s, %s: want %q, got %q", name, heading, cell, got)
			}
		}
	}
	prose := regexp.MustCompile(`"(output|pvos_sources)": .*`)
	was, is := harness.ReadText(t, "testdata", "v1", "results.json"), harness.ReadText(t, dir, "new", "007", "results.json")
	if prose.ReplaceAllString(was, "$1") != prose.ReplaceAllString(is, "$1") {
		t.Errorf("want results like %s, got %s", was, is)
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
