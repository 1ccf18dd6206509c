package intake

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"pvos/internal/host/lab"
)

// Work is what counts of a submission.
type Work struct {
	Files   lab.Files
	Paths   []string // where each of them lies
	Attempt string   // when it was handed in, if the site says
	Late    bool
	Remarks []string // the choices that were made for the student
	Unread  error    // the Flaw of a source that may belong with Files
}

// attempts returns the claims attempt by attempt, the last first.
func (s *Submission) attempts() (all [][]claim) {
	for i, c := range s.claims {
		if i == 0 || !c.when.Equal(s.claims[i-1].when) || c.undated != s.claims[i-1].undated {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], c)
	}
	return all
}

func (c claim) attempt() string {
	if c.when.IsZero() {
		return c.undated
	}
	return c.when.Format(time.DateTime)
}

// Work reads what the student hands in. Each file comes from the last attempt that
// has it, since some sites make an attempt of every upload. The error is Missing, or
// a Flaw, or else no doing of the student's. Attempt and Late are set even then.
func (s *Submission) Work() (Work, error) {
	attempts := s.attempts()
	work := Work{Files: lab.Files{}, Attempt: s.claims[0].attempt(), Late: s.claims[0].late}
	if s.fault != nil {
		return work, s.fault
	}
	if i := slices.IndexFunc(s.claims, func(c claim) bool { return c.undated != "" }); i >= 0 && len(attempts) > 1 {
		return work, fmt.Errorf("the date %q cannot be read, so it is not known which of %d attempts is the last; remove the others", s.claims[i].undated, len(attempts))
	}
	if !slices.ContainsFunc(s.claims, func(c claim) bool { return !c.receipt }) {
		return work, Flaw("there is only a receipt, and a text that was entered on the site is not read; hand in the file itself")
	}
	var missing error
	for _, attempt := range attempts {
		err := s.take(attempt, &work)
		if _, ok := errors.AsType[Missing](err); !ok {
			return work, err
		}
		missing = cmp.Or(missing, err)
	}
	return work, missing
}

// take adds to work those files of an attempt that it still lacks.
func (s *Submission) take(attempt []claim, work *Work) (missing error) {
	u, err := openUpload(attempt)
	defer u.close()
	if err != nil {
		return err
	}
	const several = "it seems to hold the work of several students%s; grade it by itself, with -class, or with -each if it is one student's"
	if u.crowd && !s.named {
		return fmt.Errorf(several, "")
	}
	for _, w := range s.wanted {
		if _, ok := work.Files[w.name]; ok {
			continue
		}
		found, err := u.candidates(w, s.isLoneFile() && len(s.wanted) == 1)
		if err != nil {
			return err
		}
		if len(found) == 0 {
			err := u.lacks(w)
			if _, ok := errors.AsType[Missing](err); !ok {
				return err
			}
			missing = cmp.Or(missing, err)
			continue
		}
		best, rivals := found[0], rivalsOf(found)
		if !s.named && (s.Layout == Folders || s.Layout == Single) && s.wanted.areApart(best, rivals) {
			return fmt.Errorf(several, " ("+few(append([]string{best.path}, pathsOf(rivals)...))+")")
		}
		if work.Files[w.name], err = best.read(); err != nil {
			return err
		}
		if err := u.addHelpers(w, found, work); err != nil {
			return err
		}
		if len(work.Paths) == 0 {
			work.Attempt, work.Late = best.claim.attempt(), best.claim.late
		}
		work.Paths = append(work.Paths, best.entry.path())
		if last := s.claims[0].attempt(); last != best.claim.attempt() {
			work.Remarks = append(work.Remarks, fmt.Sprintf("the last attempt (%s) has no %s, so that of %s was graded", last, w.name, best.claim.attempt()))
		}
		if len(rivals) > 0 {
			work.Remarks = append(work.Remarks, choice(w, best.file, rivals))
		}
	}
	if len(u.closed) > 0 {
		work.Remarks = append(work.Remarks, "not all was read: "+u.closed[0].Error())
	}
	return missing
}

// isLoneFile reports whether the submission is a file that is named for its student.
func (s *Submission) isLoneFile() bool {
	return (s.Layout == Folders || s.Layout == Single) && !s.claims[0].entry.holds()
}

// A candidate is a file that could be the one to hand in.
type candidate struct {
	file
	sum       [sha256.Size]byte
	declares  []string // of the starter's names
	untouched bool     // it is the starter
	resembles bool
	named     bool
	checked   bool // it lies where `pvos lab check` read it
	placed    bool // it has the whole path that the lab gives it
}

// candidates returns the files that could be w, the likeliest first.
func (u *upload) candidates(w *wanted, anyName bool) (found []candidate, err error) {
	checked := map[string]bool{}
	for _, marker := range u.markers() {
		checked[path.Join(path.Dir(marker.path), w.name)] = true
	}
	starter := plain(w.starter)
	for _, f := range u.where(func(f file) bool { return w.mayBe(f.name()) }) {
		c := candidate{file: f, named: anyName || w.isNamed(f.name()), checked: checked[f.path]}
		c.placed = strings.Contains(w.name, "/") && strings.HasSuffix(strings.ToLower("/"+f.path), "/"+w.name)
		text, err := u.read(f)
		if isFlaw(err) {
			u.closed = append(u.closed, err)
			continue
		} else if err != nil {
			return nil, err
		}
		c.declares, text = w.shared(declared(text)), plain(text)
		c.resembles = w.isMost(c.declares)
		if c.sum, c.untouched = sha256.Sum256(text), bytes.Equal(text, starter); c.named || c.resembles {
			found = append(found, c)
		}
	}
	named := slices.DeleteFunc(slices.Clone(found), func(c candidate) bool { return !c.named })
	found = slices.DeleteFunc(found, func(c candidate) bool { return slices.ContainsFunc(named, c.completes) })
	slices.SortStableFunc(found, func(a, b candidate) int {
		return cmp.Or(slices.Compare(b.rank(), a.rank()), slices.Compare(numbersIn(b.name()), numbersIn(a.name())),
			slices.Compare(numbersIn(b.path), numbersIn(a.path)), cmp.Compare(strings.Count(a.path, "/"), strings.Count(b.path, "/")))
	})
	// The work may be in what could not be read, and the starter must not be graded in its place.
	if len(u.closed) > 0 && len(found) > 0 && (found[0].untouched || !found[0].resembles) {
		return nil, nil
	}
	return found, nil
}

// completes reports whether a student has moved a part of the other file to c.
func (c candidate) completes(other candidate) bool {
	return !c.named && path.Dir(c.path) == path.Dir(other.path) && len(other.declares) > 0 &&
		!slices.ContainsFunc(c.declares, func(name string) bool { return slices.Contains(other.declares, name) })
}

var copyMark = regexp.MustCompile(` ?\(\d+\)|\.txt$`)

// addHelpers adds the student's other sources that lie beside the file that was picked.
func (u *upload) addHelpers(w *wanted, found []candidate, work *Work) error {
	for _, f := range u.where(func(f file) bool { return isSource(f.name()) && path.Dir(f.path) == path.Dir(found[0].path) }) {
		name := copyMark.ReplaceAllString(f.name(), "")
		if work.Files[name] != nil || slices.Contains(w.lab.HandIn(), name) || slices.ContainsFunc(found, func(c candidate) bool { return c.entry == f.entry }) {
			continue
		}
		switch text, err := u.read(f); {
		case err != nil && !isFlaw(err):
			return err
		case err != nil && w.lab.Takes(name, w.starter): // as far as its name tells
			work.Unread = err
		case err == nil && w.lab.Takes(name, text):
			work.Files[name] = text
		}
	}
	return nil
}

// rank is higher for a file that its student more likely meant, by the first item that differs.
func (c candidate) rank() (rank []int) {
	hidden := strings.Contains("/"+c.path, "/.")
	for _, good := range []bool{!c.untouched, c.resembles, c.checked, !hidden && !hasWord(c.path, earlier), c.named, c.placed, hasWord(c.path, later)} {
		if rank = append(rank, 0); good {
			rank[len(rank)-1] = 1
		}
	}
	return append(rank, c.claim.serial, min(c.packed, 1)) // to pack the work is the last step of handing it in
}

// rivalsOf returns a file for each other text that the student may have meant.
func rivalsOf(found []candidate) (rivals []file) {
	seen := map[[sha256.Size]byte]bool{found[0].sum: true}
	for _, c := range found {
		if !seen[c.sum] && !c.untouched && (c.resembles || !found[0].placed) {
			seen[c.sum], rivals = true, append(rivals, c.file)
		}
	}
	return rivals
}

// choice says which of several files was graded.
func choice(w *wanted, best file, rivals []file) string {
	files := append([]file{best}, rivals...)
	names := pathsOf(files)
	if slices.Contains(names[1:], best.path) { // only what the site has added tells them apart
		for i, f := range files {
			names[i] = f.claim.entry.base() + strings.TrimPrefix(f.entry.path(), f.claim.entry.path())
		}
	}
	return fmt.Sprintf("%d different files could be %s: graded %q, not %s", len(files), w.name, names[0], few(names[1:]))
}

// areApart reports whether two of the files lie under names that may be two students'.
func (c course) areApart(best candidate, rivals []file) bool {
	return slices.ContainsFunc(rivals, func(rival file) bool {
		a, b := strings.Split(best.path, "/"), strings.Split(rival.path, "/")
		for i := range min(len(a), len(b)) {
			if a[i] != b[i] {
				return !c.isPart(a[i]) && !c.isPart(b[i]) && stemOf(a[i]) != stemOf(b[i])
			}
		}
		return false
	})
}

// identify returns the lab that the submission's marker names, or without one the
// lab that its files are named for. It is nil if nothing tells.
func (s *Submission) identify(labs course) (*lab.Lab, error) {
	u, err := openUpload(s.attempts()[0])
	defer u.close()
	if err != nil {
		return nil, err
	}
	found := map[string]*lab.Lab{}
	for _, marker := range u.markers() {
		text, err := u.read(marker)
		if err != nil {
			return nil, err
		}
		l, err := lab.Identify(text)
		if err != nil {
			return nil, err
		}
		found[l.Name] = l
	}
	if len(found) == 0 {
		for _, w := range labs {
			// Of labs that take the same files, the earliest is meant.
			if key := strings.Join(w.lab.HandIn(), " "); found[key] == nil && slices.ContainsFunc(u.files, func(f file) bool { return w.isNamed(f.name()) }) {
				found[key] = w.lab
			}
		}
	}
	if len(found) != 1 {
		return nil, nil
	}
	return slices.Collect(maps.Values(found))[0], nil
}
