package grade

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pvos/internal/host/lab"
)

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{"=1+1", "+1", "-1", "@A1", " =1", "＝1", "007", "1e5", "3/4", "12:30", "TRUE", "May 5", "sept2", "'t Hooft"} {
		if got := asText(name); got != "'"+name {
			t.Errorf("%q became %q", name, got)
		}
	}
	for _, name := range []string{"", "Zoë O'Neil", "Åsa", "李雷", "May", "s007", "Anne-Marie", "a; b"} {
		if got := asText(name); got != name {
			t.Errorf("%q became %q", name, got)
		}
	}
	if got := asText("a;=1+1"); got != "a;'=1+1" {
		t.Errorf("got %q", got)
	}
}

func TestGradebookOfTwoLabs(t *testing.T) {
	a := &lab.Lab{Name: "a", Checks: []lab.Check{{Name: "x", Points: 3}, {Name: "y", Points: 7}}}
	b := &lab.Lab{Name: "b", Checks: []lab.Check{{Name: "x", Points: 5}}}
	got := string(gradebook([]Grade{
		{Submission{Name: "Doe, J", Path: "p", Lab: a}, Graded, "", lab.Report{Results: []lab.Result{{Check: a.Checks[0], Passed: true}, {Check: a.Checks[1]}}}},
		{Submission{Name: "007", Path: "=q", Lab: b}, Refused, "it does not build:\nb.go:1: no\nb.go:2: nor", lab.Report{}},
		{Submission{Name: "Zoë", Path: "r", Lab: a}, Ungraded, "QEMU died", lab.Report{}},
	}))
	want := "\ufeffname,lab,score,out of,status,a/x,a/y,b/x,note,submission,format\r\n" +
		"\"Doe, J\",a,3,10,graded,3,0,,fails y,p,1\r\n" +
		"'007,b,0,5,refused,,,0,b.go:1: no,'=q,1\r\n" +
		"Zoë,a,,10,not graded,,,,QEMU died,r,1\r\n"
	if got != want {
		t.Errorf("want\n%s\ngot\n%s", want, got)
	}
}

func TestFeedbackIsBoundedAndInert(t *testing.T) {
	l := &lab.Lab{Name: "a", Checks: []lab.Check{{Name: "x", Points: 1}}}
	noise := strings.Repeat("\x1b[2J\r\xff", 1<<20)
	r := lab.Result{Check: l.Checks[0], Summary: noise, Story: noise, Replay: "pvos run"}
	text := string(Grade{Submission{Lab: l}, Graded, "", lab.Report{Results: []lab.Result{r}}}.results().text())
	if len(text) > 8*maxText || strings.ContainsAny(text, "\x1b\r") || !strings.Contains(text, "pvos run") {
		t.Errorf("got %d bytes: %.200q", len(text), text)
	}
}

func TestEachStudentHasAFolder(t *testing.T) {
	out, err := NewOutput(t.TempDir())
	must(t, err)
	names := []string{"a/b", "a_b", "..", GradebookFile, strings.Repeat("é", 200)}
	for _, name := range names {
		must(t, out.Add(Grade{Submission: Submission{Name: name, Lab: &lab.Lab{}}, Status: Refused}))
	}
	must(t, out.Close(nil))
	reports, _ := filepath.Glob(filepath.Join(out.Dir, "*", reportFile))
	if beside, _ := os.ReadDir(filepath.Dir(out.Dir)); len(reports) != len(names) || len(beside) != 1 {
		t.Errorf("got %q, and beside the folder %v", reports, beside)
	}
}
