package roster

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/host/grade/intake"
)

// A form says what the columns of a site's export mean.
type form struct {
	site     intake.Layout
	id       column   // the ID that the site's download has too
	keys     []column // other things that tell one student from all others
	names    []column
	group    column
	items    []item
	students []row
}

// An item is a column that grades can be entered in.
type item struct {
	column  column
	title   string
	most    string // its full score, if that is stated
	unusual bool   // it is only filled if it is asked for
}

var sites = []func(header row, below []row) *form{canvas, blackboard, brightspace, moodleWorksheet, moodleGradebook}

// squeeze makes a heading proof against case, spaces and underscores.
var squeeze = strings.NewReplacer(" ", "", "_", "", "-", "")

func (r row) all(headings ...string) (columns []column) {
	for i, c := range r.cells {
		if slices.ContainsFunc(headings, func(h string) bool { return strings.EqualFold(squeeze.Replace(h), squeeze.Replace(c.value)) }) {
			columns = append(columns, column(i))
		}
	}
	return columns
}

func (r row) find(headings ...string) column {
	if columns := r.all(headings...); len(columns) > 0 {
		return columns[0]
	}
	return none
}

func newForm(site intake.Layout, id column, header row, below []row) *form {
	f := &form{
		site: site, id: id, group: none,
		keys:  header.all("SIS User ID", "SIS Login ID", "Username", "Student ID", "OrgDefinedId", "ID number", "Email", "Email address"),
		names: append(header.all("Student", "Full name", "First name"), header.all("Last name", "Surname")...),
	}
	for _, r := range below {
		if slices.ContainsFunc(append([]column{id}, f.keys...), func(c column) bool { return r.at(c) != "" }) {
			f.students = append(f.students, r)
		}
	}
	return f
}

// first returns the first value that a student has in the column.
func (f *form) first(c column) (value string) {
	for _, s := range f.students {
		value = cmp.Or(value, s.at(c))
	}
	return value
}

var (
	canvasItem  = regexp.MustCompile(`^(.*?) ?\(\d+\)$`)
	canvasTotal = regexp.MustCompile(`(?i)(Current|Final|Override) (Score|Points|Grade|Status)`)
)

func canvas(header row, below []row) *form {
	id, section := header.find("ID"), header.find("Section")
	if id == none || section == none || header.find("Student", "LastName") == none {
		return nil
	}
	f := newForm(intake.Canvas, id, header, below)
	var points row // "Points Possible": the row above the students that has numbers
	for _, r := range below {
		if len(f.students) > 0 && r.line >= f.students[0].line {
			break
		} else if slices.ContainsFunc(r.cells, func(c cell) bool { return strings.ContainsAny(c.value, "0123456789") }) || len(r.all("Points Possible")) > 0 {
			points = r
		}
	}
	numbered := slices.ContainsFunc(header.cells, func(c cell) bool { return canvasItem.MatchString(c.value) })
	for i, c := range header.cells {
		it := item{column: column(i), title: c.value, most: points.at(column(i)), unusual: numbered}
		if m := canvasItem.FindStringSubmatch(c.value); m != nil {
			it.title, it.unusual = m[1], false
		} else if canvasTotal.MatchString(c.value) || it.column < section {
			continue
		}
		about := slices.Concat(f.keys, f.names, []column{id, section}, header.all("Integration ID", "Root Account"))
		if c.value != "" && !slices.Contains(about, it.column) && !strings.Contains(strings.ToLower(it.most), "read only") {
			f.items = append(f.items, it)
		}
	}
	return f
}

// Lab 1 [Total Pts: 100 Score] |664617. A column that Blackboard adds up has "up to 100".
var blackboardItem = regexp.MustCompile(`^(.*?) ?(?:\[[^]:]*: ?([^]\d]*)([\d.,]+)[^]]*\])? ?\| ?\d+$`)

func blackboard(header row, below []row) *form {
	var items []item
	for i, c := range header.cells {
		if m := blackboardItem.FindStringSubmatch(c.value); m != nil && m[2] == "" {
			items = append(items, item{column: column(i), title: m[1], most: m[3]})
		}
	}
	user := header.find("Username")
	if len(items) == 0 && (user == none || header.find("Last Access", "Availability") == none) {
		return nil
	}
	f := newForm(intake.Blackboard, user, header, below)
	if user == none { // in another language, the columns keep their order
		const lastName, firstName, username = 0, 1, 2
		if items[0].column <= username {
			return nil
		}
		f = newForm(intake.Blackboard, username, header, below)
		f.names, f.keys = []column{firstName, lastName}, []column{username}
	}
	f.items = items
	return f
}

var brightspaceItem = regexp.MustCompile(`(?i)^(.*?) Points Grade(?: ?<(?:.*?Max[ _]?Points[ _]?: ?([\d.,]+))?.*>)?$`)

func brightspace(header row, below []row) *form {
	var items []item
	for i, c := range header.cells {
		if m := brightspaceItem.FindStringSubmatch(c.value); m != nil {
			items = append(items, item{column: column(i), title: m[1], most: m[2]})
		}
	}
	if header.find("OrgDefinedId", "Username") == none || len(items) == 0 && header.find("End-of-Line Indicator") == none {
		return nil
	}
	f := newForm(intake.Brightspace, none, header, below)
	f.items = items
	return f
}

var participant = regexp.MustCompile(`^\pL\D*?(\d+)$`)

// moodleWorksheet reads an assignment's offline grading worksheet. Its headings are in
// the instructor's language, so in one that is not English the grade's has to be named.
func moodleWorksheet(header row, below []row) *form {
	const fewestColumns = 6
	id := header.find("Identifier")
	english := id != none
	f := newForm(intake.Moodle, max(id, 0), header, below)
	if !english && (len(header.cells) < fewestColumns || len(f.students) == 0 || participant.MatchString(header.at(0)) || header.at(1) == "" ||
		slices.ContainsFunc(f.students, func(r row) bool { return !participant.MatchString(r.at(0)) })) {
		return nil
	}
	if f.group = header.find("Group"); english {
		// With a scale in place of a maximum, a grade is one of the scale's words.
		if grade := header.find("Grade"); grade != none && header.find("Scale") == none {
			f.items = []item{{column: grade, title: header.at(grade), most: f.first(header.find("Maximum Grade"))}}
		}
		return f
	}
	f.names = []column{1}
	for c := column(2); int(c) < len(header.cells); c++ {
		if most := f.first(c + 1); numeric.MatchString(most) {
			f.items = append(f.items, item{column: c, title: header.at(c), most: most, unusual: true})
		}
	}
	return f
}

var moodleItem = regexp.MustCompile(`(?i)^(?:[^:]+: )?(.*) \(Real\)$`)

// moodleGradebook reads the export of a whole course, which has no participant numbers.
func moodleGradebook(header row, below []row) *form {
	f := newForm(intake.Moodle, none, header, below)
	for i, c := range header.cells {
		if m := moodleItem.FindStringSubmatch(c.value); m != nil && !strings.HasSuffix(m[1], " total") {
			f.items = append(f.items, item{column: column(i), title: m[1]})
		}
	}
	if len(f.items) == 0 || len(f.keys) == 0 {
		return nil
	}
	return f
}
