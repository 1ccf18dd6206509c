package roster

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"pvos/internal/display"
	"pvos/internal/host/grade/intake"
)

// A student is an index into a form's students.
type student int

// An index finds students by a text, ignoring what Excel and the sites do to one.
type index map[string][]student

func (x index) add(key string, s student) {
	for _, key := range []string{exact(key), loose(key)} {
		if key != "" && !slices.Contains(x[key], s) {
			x[key] = append(x[key], s)
		}
	}
}

func (x index) find(key string) []student {
	if found := x[exact(key)]; len(found) > 0 {
		return found
	}
	return x[loose(key)]
}

// exact strips Brightspace's # and the marks that keep a cell text.
func exact(key string) string { return strings.ToLower(strings.Trim(key, `#'=" `)) }

// loose is for a number that Excel has had, and so has lost its leading zeros.
func loose(key string) string {
	if key = strings.TrimSuffix(exact(key), ".0"); key == "" || strings.Trim(key, "0123456789") != "" {
		return ""
	}
	return "number " + strings.TrimLeft(key, "0")
}

// wordsOf returns a name's words without their accents, sorted, so that "Arlow, Tess" is "Tess Arlow".
func wordsOf(name string) []string {
	bare := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Diacritic, r) || r == '\'' || r == '’' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
	return slices.Sorted(slices.Values(strings.FieldsFunc(bare, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M, unicode.N) })))
}

func nameKey(name string) string { return strings.Join(wordsOf(name), " ") }

func (f *form) name(s student) string {
	var parts []string
	for _, c := range f.names {
		parts = append(parts, f.students[s].at(c))
	}
	return strings.TrimSpace(strings.Join(parts, " "))
}

func (f *form) idOf(s student) string {
	id := f.students[s].at(f.id)
	if m := participant.FindStringSubmatch(id); m != nil && f.site == intake.Moodle {
		return m[1]
	}
	return id
}

// label names a student for the instructor.
func (f *form) label(s student) string {
	id := f.idOf(s)
	for _, c := range f.keys {
		id = cmp.Or(id, f.students[s].at(c))
	}
	return labelOf(f.name(s), id)
}

func labelOf(name, id string) string {
	if name != "" && id != "" && !strings.Contains(name, id) {
		name += " (" + id + ")"
	}
	return display.Text(cmp.Or(name, id))
}

// A match is the rows that a submission's score goes to.
type match struct {
	students []student
	byName   bool
	maybe    []student // in place of students, if it has namesakes on one side or the other
}

// match never gives a row to two submissions, or a submission to either of two namesakes.
func (f *form) match(class []*intake.Submission) map[*intake.Submission]match {
	ids, keys, names, groups := index{}, index{}, index{}, index{}
	for i, r := range f.students {
		s := student(i)
		ids.add(f.idOf(s), s)
		names.add(nameKey(f.name(s)), s)
		groups.add(nameKey(r.at(f.group)), s)
		for _, c := range f.keys {
			keys.add(r.at(c), s)
			if login, _, ok := strings.Cut(r.at(c), "@"); ok {
				keys.add(login, s)
			}
		}
	}
	find := func(sub *intake.Submission) match {
		if members := groups.find(nameKey(sub.Name)); sub.Layout == f.site && len(members) > 0 {
			return match{students: members} // a group's number is no participant's
		}
		if sub.Layout == f.site && f.id != none {
			return match{students: ids.find(sub.ID)}
		}
		for _, key := range keysOf(sub) {
			if found := keys.find(key); len(found) == 1 && (sub.Layout != intake.Brightspace || mayBeOne(sub.Name, f.name(found[0]))) {
				return match{students: found}
			}
		}
		found := names.find(nameKey(sub.Name))
		if len(found) > 1 {
			return match{maybe: found}
		}
		return match{students: found, byName: true}
	}
	matches, claims := map[*intake.Submission]match{}, map[student][]match{}
	for _, sub := range class {
		m := find(sub)
		for _, s := range m.students {
			claims[s] = append(claims[s], m)
		}
		matches[sub] = m
	}
	for sub, m := range matches {
		for _, s := range m.students {
			rivals := slices.DeleteFunc(slices.Clone(claims[s]), func(other match) bool { return other.byName && !m.byName })
			if len(rivals) > 1 {
				matches[sub] = match{maybe: m.students}
			}
		}
	}
	return matches
}

// keysOf returns what may identify a student outside the site that the submission is from.
func keysOf(sub *intake.Submission) []string {
	switch sub.Layout {
	case intake.Canvas, intake.Moodle: // their numbers are their own
		return nil
	case intake.Gradescope:
		return []string{sub.Email, sub.ID}
	case intake.Blackboard, intake.Brightspace:
		return []string{sub.ID}
	}
	name := sub.Name[strings.LastIndex(sub.Name, "/")+1:]
	return []string{sub.ID, name, strings.TrimPrefix(name, sub.Lab.Name+"-")}
}

// mayBeOne guards against chance: Brightspace's download has a number of its own, which
// may be the student's OrgDefinedId, or another student's.
func mayBeOne(name, other string) bool {
	a, b := wordsOf(name), wordsOf(other)
	if len(a) > len(b) {
		a, b = b, a
	}
	lacking := slices.DeleteFunc(slices.Clone(a), func(word string) bool { return slices.Contains(b, word) })
	return len(lacking) <= len(a)/2
}
