// Package roster enters scores in a course site's own export of its gradebook,
// and leaves every other byte of it as it is.
package roster

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/display"
	"pvos/internal/host/grade/intake"
	"pvos/internal/host/lab"
)

const maxSize = 32 << 20

// A Roster is a site's gradebook, matched with a class.
type Roster struct {
	sheet   *sheet
	header  row
	form    *form
	item    item
	decimal string
	most    float64 // the item's full score; 0 if none is stated

	class   []*intake.Submission
	matches map[*intake.Submission]match
}

// Read finds all that can be wrong with a roster, before anything is graded.
// If heading is "", the column to fill must be clear from the lab.
func Read(path, heading string, class []*intake.Submission) (*Roster, error) {
	r := &Roster{class: class}
	if err := r.read(path, heading); err != nil {
		return nil, fmt.Errorf("cannot use the roster %q: %w", path, err)
	}
	return r, nil
}

func (r *Roster) read(path, heading string) (err error) {
	l := r.class[0].Lab
	if slices.ContainsFunc(r.class, func(s *intake.Submission) bool { return s.Lab.Name != l.Name }) {
		return errors.New("the submissions are for several labs, and a column is for one; name it with -lab")
	}
	raw, err := readFile(path)
	if err != nil {
		return err
	}
	if r.sheet, err = decode(raw); err != nil {
		return err
	}
	if err = r.recognise(); err != nil {
		return err
	}
	if r.item, err = r.choose(heading, l); err != nil {
		return err
	}
	if err = r.readNumbers(); err != nil {
		return err
	}
	r.matches = r.form.match(r.class)
	if slices.ContainsFunc(r.class, func(s *intake.Submission) bool { return len(r.matches[s].students) > 0 || len(r.matches[s].maybe) > 0 }) {
		return nil
	}
	mend := "is it this course's, and from the same site?"
	if len(r.form.names) == 0 {
		mend = "export it again with the students' first and last names"
	}
	return fmt.Errorf("none of its %d students has a submission, such as that of %s; %s", len(r.form.students), labelOf(r.class[0].Name, r.class[0].ID), mend)
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if len(raw) > maxSize {
		return nil, fmt.Errorf("it is larger than %d MiB; export only the lab's column", maxSize>>20)
	}
	return raw, errors.Unwrap(err)
}

// recognise finds the separator and the row under which the headings are some site's.
func (r *Roster) recognise() error {
	const mostAbove = 10 // a title, or Excel's "sep=;"
	var malformed error
	for _, separator := range []byte(",;\t") {
		err := r.sheet.split(separator)
		rows := r.sheet.rows
		for _, site := range sites {
			for i, header := range rows[:min(len(rows), mostAbove)] {
				if r.header, r.form = header, site(header, rows[i+1:]); r.form != nil {
					return cmp.Or(err, r.checkRows())
				}
			}
		}
		malformed = cmp.Or(malformed, err)
	}
	return cmp.Or(malformed, errors.New("its headings are not those that Canvas (Student, ID, Section), Moodle (Identifier, Grade), "+
		"Blackboard (Username, and a column that ends in |NUMBER) or Brightspace (OrgDefinedId or Username, and Points Grade) exports"))
}

// checkRows refuses a row whose cells have slipped, in which a score would replace something else.
func (r *Roster) checkRows() error {
	for _, s := range r.form.students {
		if len(s.cells) > len(r.header.cells) && slices.ContainsFunc(s.cells[len(r.header.cells):], func(c cell) bool { return c.value != "" }) {
			return fmt.Errorf("line %d has %d cells under %d headings; export it again", s.line, len(s.cells), len(r.header.cells))
		}
	}
	return nil
}

// generic are the words that a column's title may have besides the lab's name.
var generic = regexp.MustCompile(`^(\d+|(lab|assignment|homework|hw|project|week|pvos)\d*)$`)

func (r *Roster) choose(heading string, l *lab.Lab) (item, error) {
	items := r.form.items
	if len(items) == 0 {
		return item{}, fmt.Errorf("it has no column that takes points; make the assignment on %s, graded in points, and export it again", r.form.site)
	}
	gist := func(title string) string {
		return strings.Join(slices.DeleteFunc(wordsOf(title), generic.MatchString), " ")
	}
	tests := []func(item) bool{
		func(it item) bool { return !it.unusual },
		func(it item) bool {
			return !it.unusual && gist(it.title) != "" && (gist(it.title) == gist(l.Name) || gist(it.title) == gist(l.Title))
		},
	}
	problem := "it is not clear which column is the lab's"
	if heading = strings.Join(strings.Fields(heading), " "); heading != "" {
		// A part of a heading is whole words, so that "Lab 1" is not in "Lab 10".
		part := regexp.MustCompile(`(?i)(^|[^\pL\pN])` + regexp.QuoteMeta(strings.ToValidUTF8(heading, "?")) + `($|[^\pL\pN])`)
		tests = []func(item) bool{
			func(it item) bool { return strings.EqualFold(r.header.at(it.column), heading) },
			func(it item) bool { return strings.EqualFold(it.title, heading) },
			func(it item) bool { return part.MatchString(r.header.at(it.column)) },
		}
		problem = fmt.Sprintf("%q is not the name of exactly one column that takes points", heading)
	}
	for _, test := range tests {
		if found := slices.DeleteFunc(slices.Clone(items), func(it item) bool { return !test(it) }); len(found) == 1 {
			return found[0], nil
		}
	}
	problem += "; add one of:"
	for _, it := range items {
		problem += "\n  -column " + display.Command(display.Text(r.header.at(it.column)))
	}
	return item{}, errors.New(problem)
}

var (
	numeric  = regexp.MustCompile(`^\d[\d.,]*$`)
	fraction = regexp.MustCompile(`^[\d.,]*\d([.,])(\d\d?|\d{4,})$`) // three digits may be thousands
)

// readNumbers learns how the roster writes a fraction, and then reads the full score.
func (r *Roster) readNumbers() error {
	if r.decimal = "."; r.sheet.separator == ';' {
		r.decimal = ","
	}
	for _, it := range r.form.items {
		for _, s := range r.form.students {
			for _, text := range []string{it.most, s.at(it.column)} {
				if m := fraction.FindStringSubmatch(text); m != nil {
					r.decimal = m[1]
				}
			}
		}
	}
	var ok bool
	if r.most, ok = r.number(cmp.Or(r.item.most, "0")); !ok {
		return fmt.Errorf("the full score of %q is %q, which is no number; export it again", r.header.at(r.item.column), r.item.most)
	}
	return nil
}

func (r *Roster) number(text string) (float64, bool) {
	mark := r.decimal
	if m := fraction.FindStringSubmatch(text); m != nil {
		mark = m[1]
	}
	whole, part, _ := strings.Cut(text, mark)
	n, err := strconv.ParseFloat(strings.NewReplacer(".", "", ",", "").Replace(whole)+"."+part, 64)
	return n, err == nil && numeric.MatchString(text)
}

// A List is students that the instructor should look at, for one reason.
type List struct {
	Heading string
	Lines   []string
}

// An Upload is a roster with the scores in it.
type Upload struct {
	Text    []byte
	Summary string
	Lists   []List // none is empty
}

// Fill enters the scores. The cell of a student who has none stays as it is.
func (r *Roster) Fill(scores map[*intake.Submission]int) Upload {
	var edits []edit
	var absent, unsure, unscored, idle, excused, changed, byName []string
	handedIn := map[student]bool{}
	full, scaled := float64(r.class[0].Lab.Points()), ""
	if r.most == 0 {
		scaled = fmt.Sprintf(", out of %v, since it states no full score", full)
	} else if r.most != full {
		scaled = fmt.Sprintf(", scaled from %v points to its %v", full, r.most)
	}
	for _, sub := range r.class {
		m, label := r.matches[sub], labelOf(sub.Name, sub.ID)
		score, scored := scores[sub]
		switch {
		case len(m.maybe) > 0:
			unsure = append(unsure, label)
			for _, s := range m.maybe {
				handedIn[s] = true
			}
		case len(m.students) == 0:
			absent = append(absent, label)
		case !scored:
			unscored = append(unscored, label)
		case m.byName:
			byName = append(byName, label+" is "+r.form.label(m.students[0]))
		}
		for _, s := range m.students {
			if handedIn[s] = true; !scored {
				continue
			}
			points := math.Round(100*float64(score)*cmp.Or(r.most, full)/full) / 100
			value, old := strings.Replace(strconv.FormatFloat(points, 'f', -1, 64), ".", r.decimal, 1), r.form.students[s].at(r.item.column)
			if slices.Contains([]string{"ex", "excused", "exempt"}, strings.ToLower(old)) {
				excused = append(excused, r.form.label(s))
				continue
			}
			blank := slices.Contains([]string{"", "-", "needs grading"}, strings.ToLower(old))
			if n, ok := r.number(old); !blank && (!ok || n != points) {
				changed = append(changed, fmt.Sprintf("%s, from %s to %s", r.form.label(s), old, value))
			}
			edits = append(edits, edit{r.form.students[s], value})
		}
	}
	for i := range r.form.students {
		if !handedIn[student(i)] {
			idle = append(idle, r.form.label(student(i)))
		}
	}
	return Upload{
		Text: r.sheet.with(r.item.column, edits),
		Summary: fmt.Sprintf("for %s, with %d of its %d students' scores in the column %q%s",
			r.form.site, len(edits), len(r.form.students), r.header.at(r.item.column), scaled),
		Lists: slices.DeleteFunc([]List{
			{"matched with the roster by name alone", byName},
			{"grades in the roster that the upload changes", changed},
			{"excused in the roster, and left so", excused},
			{"in the roster with no submission, and left as they are", idle},
			{"not graded, and left as they are in the roster", unscored},
			{"submissions whose students are not in the roster, and so not in the upload", absent},
			{"submissions that cannot be told from another student's in the roster; enter their scores by hand", unsure},
		}, func(l List) bool { return len(l.Lines) == 0 }),
	}
}
