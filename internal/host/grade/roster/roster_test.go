package roster

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"pvos/internal/host/grade/intake"
	"pvos/internal/host/lab"
)

var before = &lab.Lab{Name: "before", Title: "A before B", Checks: []lab.Check{{Points: 100}}}

const noScore = -1

type result struct {
	id, name string
	score    int
}

func fill(t *testing.T, text, column string, layout intake.Layout, results ...result) (Upload, error) {
	path := filepath.Join(t.TempDir(), "roster.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	var class []*intake.Submission
	scores := map[*intake.Submission]int{}
	for _, r := range results {
		s := &intake.Submission{Student: intake.Student{Layout: layout, ID: r.id, Name: r.name}, Lab: before}
		if class = append(class, s); r.score != noScore {
			scores[s] = r.score
		}
	}
	r, err := Read(path, column, class)
	if err != nil {
		return Upload{}, err
	}
	return r.Fill(scores), nil
}

// In a case's text, {OLD>NEW} is a cell before and after.
var change = regexp.MustCompile(`\{([^>}]*)>([^}]*)\}`)

const canvasHead = "Student,ID,SIS User ID,SIS Login ID,Section,Notes,Quiz before class (76),Lab 1: before (77),Current Score\n" +
	",,,,,,,Manual Posting,\n    Points Possible,,,,,,5.00,100.00,(read only)\n"

var cases = []struct {
	name, text, column string
	layout             intake.Layout
	results            []result
	listed             []string // the start of a heading, and a line under it
}{
	{"Canvas", canvasHead +
		`"Arlow, Tess",4101,007,tess,A,"says ""hi""` + "\n" + `twice",5.00,{>100},90` + "\n" +
		`"Arlow, Tess",4102,008,tess2,A,=1+1,,{55.00>40},` + "\n" +
		`"Gale, Al",4107,013,al,A,,,{A->40},` + "\n" +
		`"Corvín, Ada",4103,009,ada,A,,,88.00,` + "\n" +
		`"Dunmore, Eli",4104,010,eli,A,,,77.00,` + "\n" +
		`"Esker, Jo",4105,011,jo,A,,,EX,` + "\n" +
		`"Fay, Bo",4106,012,bo,A{>,,,0}`,
		"", intake.Canvas, []result{{"4102", "arlowtess", 40}, {"4101", "arlowtess", 100}, {"4103", "corvínada", noScore}, {"4105", "eskerjo", 70}, {"4106", "faybo", 0}, {"4107", "galeal", 40}, {"7", "gone", 70}},
		[]string{"in the roster with no|Dunmore, Eli (4104)", "not graded|corvínada (4103)", "submissions whose|gone (7)", "excused|Esker, Jo (4105)",
			"grades in|Arlow, Tess (4102), from 55.00 to 40", "grades in|Gale, Al (4107), from A- to 40"}},
	{"bare Canvas", "Student,ID,Section,Lab 1\nTess,4101,A,{>70}\n", "", intake.Canvas, []result{{"4101", "tess", 70}}, nil},
	{"named column", "Student,ID,Section,Lab 1 (7),Lab 10 (8)\nTess,4101,A,{>70},\n", "lab 1", intake.Canvas, []result{{"4101", "tess", 70}}, nil},
	{"Canvas in Europe", "sep=;\nStudent;ID;Section;Lab (7);;\n    Mögliche Punkte;;;2,50;;\nArlow, Tess;4101;A;{>1,75};;\n;;;;;\n", "", intake.Canvas, []result{{"4101", "tess", 70}}, nil},
	{"Moodle", `Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Last modified (grade)"` + "\n" +
		`"Participant 7101","Jo Esker",a@example.edu,Submitted,{>"17,5"},"25,00",-` + "\n" +
		`"Participant 7102","Jo Esker",b@example.edu,Submitted,{>25},"25,00",-` + "\n",
		"", intake.Moodle, []result{{"7101", "Jo Esker", 70}, {"7102", "Jo Esker", 100}}, nil},
	{"Moodle's groups", "Identifier,Full name,Group,Grade,Maximum Grade\nParticipant 1,Ann,Red,{>70},100\nParticipant 2,Bo,Blue,,100\nParticipant 3,Cy,Red,{>70},100\n",
		"", intake.Moodle, []result{{"2", "Red", 70}}, []string{"in the roster with no|Bo (2)"}},
	{"Moodle in German", "ID,Vollständiger Name,Status,Bewertung,Bestwertung,Zuletzt geändert\nTeilnehmer/in7101,Jo,Abgegeben,{>7},10,-\n",
		"Bewertung", intake.Moodle, []result{{"7101", "Jo", 70}}, nil},
	{"Moodle's whole course", "First name,Last name,ID number,Email address,Assignment: Lab 1 (Real),Course total (Real)\nJo,Esker,7102,a@example.edu,{->70},-\nBo,Fay,7101,b@example.edu,-,-\n",
		"", intake.Moodle, []result{{"7101", "Jo Esker", 70}}, []string{"matched|Jo Esker (7101) is Jo Esker (7102)", "in the roster with no|Bo Fay (7101)"}},
	{"Blackboard", `"Last Name"	"First Name"	"Username"	"Total [Total Pts: up to 1,100 Score] |1"	"Lab 1 [Total Pts: 1,000 Score] |2"` + "\n" +
		`"Corvín"	"Ada"	"ACorvin"	"1.00"	"{Needs Grading>700}"` + "\n" + `"Fay"	"Bo"	"42"	""	"{>1000}"` + "\n",
		"", intake.Blackboard, []result{{"acorvin", "Ada Corvín", 70}, {"0042", "0042", 100}}, nil},
	{"Brightspace", "OrgDefinedId,Last Name,First Name,Lab 1 Points Grade <Numeric MaxPoints:10 Weight:5>,Labs Subtotal Numerator,End-of-Line Indicator\n" +
		"#51001,Arlow,Tess,{>7},,#\n#51002,Corvín,Ada,{>4},,#\n#9,Esker,Jo,3,,#\n#10,Esker,Jo,,,#\n#11,Fay,Bo,,,#\n#12,Arlow,Tess,,,#\n#13,Hale,Di,{>10},,#\n",
		"", intake.Brightspace, []result{{"51001", "Tess Arlow", 70}, {"6", "Ada Corvin", 40}, {"7", "Jo Esker", 100}, {"1", "Bo Fay", 100}, {"2", "Bo Fay", 0}, {"51002", "Di Hale", 100}},
		[]string{"submissions that cannot|Jo Esker (7)", "submissions that cannot|Bo Fay (1)", "submissions that cannot|Bo Fay (2)",
			"matched|Ada Corvin (6) is Ada Corvín (#51002)", "matched|Di Hale (51002) is Di Hale (#13)", "in the roster with no|Tess Arlow (#12)"}},
	{"bare Brightspace", "OrgDefinedId,X Points Grade,End-of-Line Indicator\n#51001,{>70},#\n", "", intake.Brightspace, []result{{"51001", "Tess Arlow", 70}}, nil},
	{"Gradescope to Canvas", canvasHead + "Tess,4101,007,tess,A,,,{>70},\nBo,7,008,bo,A,,,,\n", "", intake.Gradescope, []result{{"007", "T. A.", 70}}, []string{"in the roster with no|Bo (7)"}},
	{"clones to Canvas", canvasHead + "Tess,4101,007,tess@example.edu,A,,,{>70},\n", "", intake.Clones, []result{{"tess", "before-tess", 70}}, nil},
}

func TestFillsOnlyTheScores(t *testing.T) {
	saved := func(e encoding.Encoding, lineEnd string) func(string) string {
		return func(text string) string {
			text, _ = e.NewEncoder().String(strings.ReplaceAll(text, "\n", lineEnd))
			return text
		}
	}
	for how, save := range map[string]func(string) string{
		"UTF-8":        saved(encoding.Nop, "\n"),
		"marked UTF-8": saved(unicode.UTF8BOM, "\r\n"),
		"Windows-1252": saved(charmap.Windows1252, "\r\n"),
		"UTF-16":       saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "\r\n"),
		"UTF-16BE":     saved(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "\n"),
		"CR":           saved(encoding.Nop, "\r"),
	} {
		for _, c := range cases {
			up, err := fill(t, save(change.ReplaceAllString(c.text, "$1")), c.column, c.layout, c.results...)
			if want := save(change.ReplaceAllString(c.text, "$2")); err != nil || string(up.Text) != want {
				t.Errorf("%s in %s: %v\nwant %q\n got %q", c.name, how, err, want, up.Text)
			}
			all := ""
			for _, l := range up.Lists {
				for _, line := range l.Lines {
					all += l.Heading + "|" + line + "\n"
				}
			}
			for _, want := range c.listed {
				heading, line, _ := strings.Cut(want, "|")
				if !regexp.MustCompile("(?m)^" + heading + `.*\|` + regexp.QuoteMeta(line) + "$").MatchString(all) {
					t.Errorf("%s in %s: want %q in\n%s", c.name, how, want, all)
				}
			}
			if strings.Count(all, "\n") != len(c.listed) {
				t.Errorf("%s in %s: want %d lines, got\n%s", c.name, how, len(c.listed), all)
			}
		}
	}
}

func TestNamesTheCause(t *testing.T) {
	for _, c := range []struct{ cause, text, column string }{
		{"-column 'Lab 2 (8)'", "Student,ID,Section,Quiz before class (7),Lab 2 (8)\nTess,4101,A,,\n", ""},
		{`"Lab" is not the name of exactly one`, "Student,ID,Section,Lab 1 (7),Lab 2 (8)\nTess,4101,A,,\n", "Lab"},
		{`"ID" is not the name`, "Student,ID,Section,Lab 1 (7)\nTess,4101,A,\n", "ID"},
		{"no column that takes points", "Student,ID,Section,Current Score\nTess,4101,A,\n", ""},
		{"no column that takes points", "Identifier,Grade,Scale\nParticipant 4101,,Fail\n", ""},
		{"none of its 1 students", "Identifier,Full name,Grade\nParticipant 4101,Bo,\n", ""},
		{"first and last names", "OrgDefinedId,X Points Grade,End-of-Line Indicator\n#4101,,#\n", ""},
		{"line 2 has 5 cells", "Student,ID,Section,Lab (7)\nArlow, Tess,4101,A,9\n", ""},
		{"line 3 has a quote", "Student,ID,Section,Lab (7)\nTess,4101,A,\n\"Bo,2,A,\n", ""},
		{"which is no number", "Student,ID,Section,Lab (7)\nPoints Possible,,,ten\nTess,4101,A,\n", ""},
		{"its headings are not", "name,score\nTess,\n", ""},
		{"its headings are not", "", ""},
		{"save it as CSV", "PK\x03\x04", ""},
		{"is not text", "\xff\xfeS", ""},
	} {
		if _, err := fill(t, c.text, c.column, intake.Canvas, result{"4101", "tess", 70}); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q: want %s, got %v", c.text, c.cause, err)
		}
	}
}
