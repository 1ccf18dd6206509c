package intake

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"pvos/internal/host/lab"
)

// A shape is what a folder or an archive looks like.
type shape int

const (
	noWork   shape = iota
	oneWork        // one student's
	unclear        // one student's, or a class's
	folders        // a class's, with a folder or file for each student
	download       // a class's, from a site or a git host
	output         // an earlier grading
)

// A reading is what a survey makes of one entry.
type reading struct {
	entry *entry
	shape shape
	doubt string // why it is unclear
	clone bool
	err   error // why it could not be looked into

	// What it holds, if it is taken for a class.
	claims []claim
	strays []*entry
}

func (r reading) hasWork() bool { return r.shape != noWork && r.shape != output }

// A place is where in an operand a survey is.
type place struct {
	top     bool
	packed  int64 // the size of the smallest archive around it
	nesting int   // how many are around it
	crowded bool  // one of those is one of several, as a student's is
	several bool  // and so is this entry, or a folder around it, in the innermost
}

// A survey decides who the students are. It goes by names, and reads little else.
type survey struct {
	ctx    context.Context
	course course
	seen   int      // entries
	source int64    // bytes
	mounts []*mount // those that claims may lead into
}

// read returns an error only if the survey cannot go on.
func (s *survey) read(e *entry, at place) (r reading, err error) {
	var entries []*entry
	switch {
	case !e.holds():
		return s.readFile(e)
	case e.archive && at.crowded && at.several: // to open these could take for ever; grading has a budget for it
		return reading{entry: e, shape: oneWork}, nil
	case e.archive:
		at.packed = min(cmp.Or(at.packed, e.size), e.size)
		at.crowded, at.several = at.crowded || at.several, false
		var m *mount
		if m, r.err = openArchive(e, classBudget(at.packed), at.nesting); r.err == nil {
			at.nesting, entries = at.nesting+1, m.top
			defer func() {
				if !at.crowded || r.shape == unclear || r.shape == folders || r.shape == download {
					s.mounts = append(s.mounts, m)
				} else {
					m.close()
					r.claims, r.strays = nil, nil
				}
			}()
		}
	default:
		entries, r.err = e.list()
	}
	if r.err != nil {
		return reading{entry: e, shape: oneWork, err: r.err}, nil
	}
	if s.seen += len(entries); s.seen > maxClassEntries {
		return r, fmt.Errorf("there are more than %d files and folders; grade a part of the class at a time", maxClassEntries)
	}
	if err := s.ctx.Err(); err != nil {
		return r, err
	}
	return s.readFolder(e, entries, at)
}

func (s *survey) readFile(e *entry) (reading, error) {
	if s.source += min(e.size, maxText); s.source > maxLooseSource {
		return reading{}, fmt.Errorf("there are more than %d MiB of source files; grade a part of the class at a time", maxLooseSource>>20)
	}
	if text, err := e.read(); err != nil || s.course.resembles(text) {
		return reading{entry: e, shape: oneWork}, nil
	}
	return reading{entry: e}, nil
}

// contents are the entries of one folder, sorted by what they may be.
type contents struct {
	claimed        []claim   // by the name that a site gave them
	own            []*entry  // named as the file to hand in is
	members        []reading // each may be a student's
	strays         []*entry
	marked, cloned bool
	gradebook      bool
}

func (s *survey) sort(entries []*entry, at place) (c contents, err error) {
	c.cloned = slices.ContainsFunc(entries, func(e *entry) bool { return e.name == ".git" })
	entries = slices.DeleteFunc(slices.Clone(entries), (*entry).isLitter)
	if c.claimed, entries, err = s.claimsAmong(entries, at); err != nil {
		return c, err
	}
	at.top, at.several = false, at.several || count(entries, (*entry).holds) > 1
	for _, e := range entries {
		switch {
		case !e.holds() && s.course.isNamed(e.name):
			c.own = append(c.own, e)
		case e.holds() || isSource(e.name) || e.mode&fs.ModeSymlink != 0:
			r, err := s.read(e, at)
			if err != nil {
				return c, err
			}
			if r.shape == output || r.shape == noWork && strings.HasPrefix(e.name, ".") {
				c.strays = append(c.strays, e)
			} else {
				c.members = append(c.members, r)
			}
		default:
			c.marked = c.marked || e.name == lab.MarkerFile
			c.gradebook = c.gradebook || isGradebook(e)
			c.strays = append(c.strays, e)
		}
	}
	return c, nil
}

// claimsAmong does not take a class's archive, named as in cs_101_2026_lab.zip, for one student's.
func (s *survey) claimsAmong(entries []*entry, at place) (claims []claim, rest []*entry, err error) {
	claims, rest, err = claimsAmong(entries)
	if err != nil || len(claims) != 1 || claims[0].Layout != Canvas || !claims[0].entry.archive {
		return claims, rest, err
	}
	r, err := s.read(claims[0].entry, at)
	if r.shape == download || r.shape == folders && len(r.claims) > 2 {
		return nil, entries, err
	}
	return claims, rest, err
}

// How pvos's own gradebook is known. It is empty while grading goes on.
const (
	GradebookFile  = "gradebook.csv"
	GradebookStart = "\ufeffname,lab,score,out of,status," // without the mark Excel reads accents in a legacy code page
)

func isGradebook(e *entry) bool {
	return e.name == GradebookFile && e.mode.IsRegular() && (e.size == 0 || bytes.HasPrefix(e.head(), []byte(GradebookStart)))
}

func count[T any](all []T, is func(T) bool) (n int) {
	for _, one := range all {
		if is(one) {
			n++
		}
	}
	return n
}

func (s *survey) readFolder(dir *entry, entries []*entry, at place) (reading, error) {
	c, err := s.sort(entries, at)
	if err != nil {
		return reading{}, err
	}
	r := reading{entry: dir, clone: c.cloned, strays: slices.Concat(c.strays, c.own)}
	slug, classroom := strings.CutSuffix(stemOf(dir.base()), "-submissions")
	clones := count(c.members, func(m reading) bool { return m.clone && (classroom || m.hasWork() && !s.course.isPart(m.entry.name)) })
	switch {
	case clones > 1 || classroom && clones > 0:
		r.shape, r.claims = download, c.claimed
		r.enrol(c.members, Clones, slug+"-")
	case len(c.claimed) > 0 || slices.ContainsFunc(c.members, func(m reading) bool { return m.shape == download }):
		r.joinDownloads(c)
	default:
		s.weigh(&r, c)
	}
	if len(r.claims) == 0 && !c.marked { // nothing else could be a student
		r.strays = c.strays
		for _, e := range c.own {
			r.enrol([]reading{{entry: e}}, Folders, "")
		}
	}
	return r, nil
}

// enrol takes each member for a student, unless it is a download. The name of a clone has the prefix, and then the ID.
func (r *reading) enrol(members []reading, layout Layout, prefix string) {
	for _, m := range members {
		if m.shape == download && !(layout == Clones && m.clone) {
			r.adopt(m)
			continue
		}
		c := claim{Student: Student{Layout: layout, Name: nameOf(m.entry)}, entry: m.entry, as: m.entry.name}
		if layout == Clones {
			c.ID = strings.TrimPrefix(c.Name, prefix)
		}
		r.claims = append(r.claims, c)
	}
}

func (r *reading) adopt(inner reading) {
	r.claims, r.strays = append(r.claims, inner.claims...), append(r.strays, inner.strays...)
}

func nameOf(e *entry) string {
	if e.mode.IsDir() {
		return e.base()
	}
	return cmp.Or(stemOf(e.base()), e.base())
}

// joinDownloads reads a folder that is or holds a site's download. Other work beside
// it is nobody's, unless there is so much that it is the download that has strayed.
func (r *reading) joinDownloads(c contents) {
	r.shape, r.claims = download, c.claimed
	largest, others := countStudents(c.claimed), 0
	for _, m := range c.members {
		if m.shape == download {
			largest = max(largest, countStudents(m.claims))
		} else if m.hasWork() {
			others++
		}
	}
	for _, m := range c.members {
		// An archive that cannot be opened may be another section's download. Its row keeps it from passing unseen.
		if m.shape == download || others >= largest || m.err != nil {
			r.enrol([]reading{m}, Folders, "")
		} else {
			r.strays = append(r.strays, m.entry)
		}
	}
	if len(c.own) > 0 && countStudents(r.claims) == 1 && r.claims[0].Layout == Canvas {
		r.shape, r.doubt = unclear, fmt.Sprintf("it holds %q, and also %q, which is named as on Canvas", c.own[0].name, r.claims[0].entry.name)
	}
}

// weigh reads a folder in which no site has named anything.
func (s *survey) weigh(r *reading, c contents) {
	var worked []reading
	var names, students, idle []string // of members with work, of those that may be students, and of such without
	for _, m := range c.members {
		part := s.course.isPart(m.entry.name)
		switch {
		case m.hasWork():
			if worked, names = append(worked, m), append(names, m.entry.name); !part {
				students = append(students, m.entry.name)
			}
		case !part && (m.entry.holds() || len(c.own) == 0): // beside the file to hand in, another source is a helper
			idle = append(idle, m.entry.name)
		}
	}
	doubt := func(format string, args ...any) { r.shape, r.doubt = unclear, fmt.Sprintf(format, args...) }
	wrapper := len(worked) == 1 && (worked[0].shape == folders || worked[0].shape == unclear) && len(worked[0].claims) > 0
	switch own := len(c.own) > 0 || c.marked; {
	case wrapper && !own && len(idle) == 0:
		r.shape, r.doubt = worked[0].shape, worked[0].doubt
		r.adopt(worked[0])
		for _, m := range c.members {
			if !m.hasWork() {
				r.strays = append(r.strays, m.entry)
			}
		}
		return
	case wrapper && worked[0].shape == folders:
		doubt("%q looks like a class, but is not alone there", names[0])
	case own && len(students) == 0 && len(c.own) > 2:
		doubt("it holds %d copies of the file to hand in", len(c.own))
	case own && len(students) == 0:
		r.shape = oneWork
	case own && (len(students) == 1 || c.marked):
		doubt("it has work at its top, and more in %s", few(students))
	case len(worked) > 1 && count(worked, func(m reading) bool { return m.shape == folders }) == len(worked):
		doubt("each of %s looks like a class itself; if they are sections, name each as an operand", few(names))
	case len(students) > 1:
		r.shape = folders
	case len(worked) > 1:
		doubt("%s may be students, or versions of one student's work", few(names))
	case len(worked) == 1 && len(idle) > 0 && len(students) == 1:
		doubt("%q holds work, and there is none in %s", names[0], few(idle))
	case len(worked) == 1:
		r.shape, r.clone = oneWork, r.clone || worked[0].clone
		if worked[0].entry.archive && len(c.members) == 1 {
			r.err = worked[0].err
		}
	case c.gradebook:
		r.shape = output
	}
	r.enrol(c.members, Folders, "")
}

// files lists the paths of the files that are or lie under e. It opens no archive.
func (e *entry) files() (paths []string) {
	entries, err := e.list()
	if !e.mode.IsDir() || err != nil || slices.ContainsFunc(entries, isGradebook) {
		return []string{e.path()}
	}
	for _, child := range entries {
		if !child.isLitter() {
			paths = append(paths, child.files()...)
		}
	}
	return paths
}
