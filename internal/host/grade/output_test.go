package grade

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pvos/internal/host/grade/intake"
	"pvos/internal/host/lab"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// gradeOf passes or fails the lab's checks in turn.
func gradeOf(name string, l *lab.Lab, status Status, passed ...bool) Grade {
	g := Grade{Submission: &intake.Submission{Label: name, Path: "p", Lab: l}, Status: status}
	for i, ok := range passed {
		g.Report.Results = append(g.Report.Results, lab.Result{Check: l.Checks[i], Passed: ok})
	}
	return g
}

var twoChecks = &lab.Lab{Name: "a", Checks: []lab.Check{{Name: "x", Points: 3, Property: "X holds."}, {Name: "y", Points: 7, Property: "Y holds."}}}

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
	b := &lab.Lab{Name: "b", Checks: []lab.Check{{Name: "x", Points: 5}}}
	doe, bond, zoe := gradeOf("Doe, J", twoChecks, Graded, true, false), gradeOf("007", b, Refused), gradeOf("Zoë", twoChecks, Ungraded)
	doe.ID, doe.Work = "4101", intake.Work{Attempt: "2026-10-05 21:04:09", Late: true, Paths: []string{"p/a.go"}, Remarks: []string{"a choice"}}
	bond.ID, bond.Path, bond.Work.Paths, bond.Reason = "007", "=q", []string{"=q"}, "it does not build:\nb.go:1: no\nb.go:2: nor"
	zoe.Reason = "QEMU died"
	want := "\ufeffname,lab,score,out of,status,a/x,a/y,b/x,note,submission,format,id,attempt,late,file\r\n" +
		"\"Doe, J\",a,3,10,graded,3,0,,fails y. a choice,p,2,4101,2026-10-05 21:04:09,late,p/a.go\r\n" +
		"'007,b,0,5,refused,,,0,b.go:1: no,'=q,2,'007,,,'=q\r\n" +
		"Zoë,a,,10,not graded,,,,QEMU died,p,2,,,,\r\n"
	if got := string(gradebook([]Grade{doe.brief(), bond.brief(), zoe.brief()})); got != want {
		t.Errorf("want\n%s\ngot\n%s", want, got)
	}
}

func TestSummary(t *testing.T) {
	got := Summary([]Grade{
		gradeOf("a", twoChecks, Graded, true, true), gradeOf("b", twoChecks, Graded, true, false), gradeOf("c", twoChecks, Graded, false, false),
		gradeOf("d", twoChecks, Refused), gradeOf("e", twoChecks, Ungraded),
	})
	want := `
a: 3 graded, 1 refused (0 points), 1 not graded
scores out of 10: lowest 0, median 1.5, mean 3.2, highest 10
       10     1  ##########
      8-9     0
      6-7     0
      4-5     0
      2-3     1  ##########
      0-1     2  ####################
2 of the 3 graded fail y: Y holds.
1 of the 3 graded fail x: X holds.
`
	if got != want {
		t.Errorf("want%sgot%s", want, got)
	}
}

func TestFeedbackIsBoundedAndInert(t *testing.T) {
	noise := strings.Repeat("\x1b[2J\r\xff", 1<<20)
	g := gradeOf("ann", twoChecks, Graded)
	g.Report = lab.Report{Notes: []string{noise}, Results: []lab.Result{{Check: twoChecks.Checks[0], Summary: noise, Story: noise, Replay: "pvos run"}}}
	if text := string(g.reportText()); len(text) > 12*maxText || strings.ContainsAny(text, "\x1b\r") || !strings.Contains(text, "pvos run") {
		t.Errorf("got %d bytes: %.200q", len(text), text)
	}
}

func TestEachStudentHasAFolder(t *testing.T) {
	out, err := NewOutput(t.TempDir(), "", nil)
	must(t, err)
	defer out.Close()
	names := []string{"a/b", "a_b", "..", GradebookFile, UploadFile, progressDir, strings.Repeat("é", 200)}
	for _, name := range names {
		must(t, out.Add(gradeOf(name, twoChecks, Refused)))
	}
	must(t, out.Write(UploadFile, []byte("x")))
	reports, _ := filepath.Glob(filepath.Join(out.Dir, "*", reportFile))
	if beside, _ := os.ReadDir(filepath.Dir(out.Dir)); len(reports) != len(names) || len(beside) != 1 {
		t.Errorf("got %q, and beside the folder %v", reports, beside)
	}
}

func TestResumingReplacesOnlyItsOwn(t *testing.T) {
	dir, class := t.TempDir(), []string{"class"}
	refused := func(cause string, operands []string) {
		t.Helper()
		if _, err := NewOutput("", dir, operands); err == nil || !strings.Contains(err.Error(), cause) {
			t.Fatalf("want %q, got %v", cause, err)
		}
	}
	refused("no grading to go on from", class)
	out, err := NewOutput(dir, "", class)
	must(t, err)
	must(t, out.Add(gradeOf("ann", twoChecks, Refused)))
	refused("still grading", class)
	must(t, out.Close())
	refused("other operands", []string{"other"})

	out, err = NewOutput("", dir, append(class, dir))
	must(t, err)
	if _, err := os.Stat(filepath.Join(dir, "ann")); err == nil {
		t.Error("feedback outlived the score that it was for")
	}
	must(t, errors.Join(out.Add(gradeOf("ann", twoChecks, Refused)), out.WriteGradebook(nil), out.Close()))
	must(t, os.WriteFile(filepath.Join(dir, GradebookFile), []byte("mine"), 0o666))
	refused("has been edited", class)
	_, err = os.Stat(filepath.Join(dir, "ann", reportFile))
	must(t, err)
}

func TestReportIsReusedOnlyForTheSame(t *testing.T) {
	out, err := NewOutput(t.TempDir(), "", nil)
	must(t, err)
	defer out.Close()
	get := func(o Options, definition string, files lab.Files, fault error) bool {
		key := o.keyOf(&lab.Lab{Source: lab.Files{"check/main.go": []byte(definition)}}, files)
		_, reused, _ := out.Reports.get(key, func() (*lab.Report, error) { return &lab.Report{Results: make([]lab.Result, 1)}, fault })
		return reused
	}
	files := lab.Files{"a.go": []byte("a")}
	get(Options{}, "", files, errors.New("the host failed"))
	for change, reused := range map[string]bool{
		"a fault": get(Options{}, "", files, nil),
		"seed":    get(Options{Seed: "x"}, "", files, nil),
		"Go":      get(Options{Go: "x"}, "", files, nil),
		"pvos":    get(Options{Pvos: "x"}, "", files, nil),
		"lab":     get(Options{}, "x", files, nil),
		"file":    get(Options{}, "", lab.Files{"a.go": []byte("b")}, nil),
		"helper":  get(Options{}, "", lab.Files{"a.go": []byte("a"), "b.go": nil}, nil),
	} {
		if reused {
			t.Errorf("reused in spite of %s", change)
		}
	}
	if !get(Options{Jobs: 7}, "", files, nil) {
		t.Error("the same was checked again")
	}
}
