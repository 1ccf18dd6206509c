package intake

import (
	"cmp"
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"pvos/internal/host/lab"
)

// A file is one file of a submission.
type file struct {
	*entry
	path   string // from the top of the submission, without what a site has added
	claim  *claim
	packed int // how many of the student's archives it lies in
}

func (f file) name() string { return path.Base(f.path) }

// An upload is the files of one attempt, with those in its archives and without litter.
type upload struct {
	files  []file
	closed []error // why some archives could not be opened
	crowd  bool    // it holds a site's download
	cloned bool
	budget *budget
	mounts []*mount
}

func (u *upload) close() {
	for _, m := range u.mounts {
		m.close()
	}
}

// openUpload lists what the claims lead to. The upload must be closed, even after an error.
func openUpload(claims []claim) (*upload, error) {
	u := &upload{budget: submissionBudget()}
	var archives []file
	for i, c := range claims {
		if c.receipt {
			continue
		}
		top := file{c.entry, c.as, &claims[i], 0}
		if c.entry.mode.IsDir() && len(claims) == 1 {
			top.path = ""
		}
		if err := u.add(top, &archives); err != nil {
			return u, err
		}
	}
	// Level by level, so that an archive that holds itself cannot hide the work beside it.
	for ; len(archives) > 0; archives = archives[1:] {
		f := archives[0]
		if len(claims) == 1 && f.entry == claims[0].entry {
			f.path = ""
		}
		const leastCost = 1 << 20
		err := u.budget.unpack(f.base(), leastCost)
		var m *mount
		if err == nil {
			m, err = openArchive(f.entry, u.budget, f.packed)
		}
		if err == nil {
			u.mounts, f.packed = append(u.mounts, m), f.packed+1
			err = u.addAll(f, m.top, &archives)
		}
		if isFlaw(err) {
			u.closed = append(u.closed, err)
		} else if err != nil {
			return u, err
		}
	}
	return u, nil
}

func (u *upload) add(f file, archives *[]file) error {
	switch {
	case f.flaw != nil:
		return f.flaw
	case f.archive:
		*archives = append(*archives, f)
	case f.mode.IsDir():
		entries, err := f.list()
		if err == nil && f.packed == 0 { // an archive's were counted when it was opened
			err = u.budget.list(f.claim.entry.base(), int64(len(entries)))
		}
		if err != nil {
			return err
		}
		return u.addAll(f, entries, archives)
	default:
		u.files = append(u.files, f)
	}
	return nil
}

func (u *upload) addAll(folder file, entries []*entry, archives *[]file) error {
	if i := slices.IndexFunc(entries, func(e *entry) bool { return e.flaw != nil }); i >= 0 {
		return entries[i].flaw
	}
	claims, _, _ := claimsAmong(entries)
	u.crowd = u.crowd || countStudents(claims) > 1
	for _, e := range entries {
		if u.cloned = u.cloned || e.name == ".git"; !e.isLitter() {
			if err := u.add(file{e, path.Join(folder.path, e.name), folder.claim, folder.packed}, archives); err != nil {
				return err
			}
		}
	}
	return nil
}

// read charges the budget, because a zip can hold very many large files.
func (u *upload) read(f file) ([]byte, error) {
	if err := u.budget.unpack(f.claim.entry.base(), min(f.size, maxText)); err != nil {
		return nil, err
	}
	return f.read()
}

func (u *upload) where(keep func(file) bool) []file {
	return slices.DeleteFunc(slices.Clone(u.files), func(f file) bool { return !keep(f) })
}

func (u *upload) markers() []file {
	return u.where(func(f file) bool { return f.name() == lab.MarkerFile })
}

func pathsOf(files []file) (paths []string) {
	for _, f := range files {
		paths = append(paths, f.path)
	}
	return paths
}

// Missing says that a submission was read whole, and lacks a file to hand in.
type Missing string

func (m Missing) Error() string { return string(m) }

// lacks says why no file could be w. It is Missing only if the file can be nowhere.
func (u *upload) lacks(w *wanted) error {
	links := u.where(func(f file) bool { return f.mode&fs.ModeSymlink != 0 })
	switch {
	case len(u.closed) > 0:
		return u.closed[0]
	case len(links) > 0:
		return flawf("%s is missing, and no symbolic link is followed (%s); hand in the file itself", w.name, few(pathsOf(links)))
	case slices.ContainsFunc(u.files, func(f file) bool { return f.claim.typed }):
		return flawf("%s is missing, and a text or link that was entered on the site is not read; hand in the file itself", w.name)
	case len(u.files) == 0 && u.cloned:
		return errors.New("it is a git clone with no file checked out")
	case len(u.files) == 0:
		return Missing(w.name + " is missing: the submission is empty")
	}
	stem := strings.TrimSuffix(path.Base(w.name), path.Ext(w.name))
	alike := u.where(func(f file) bool { return strings.Contains(f.name(), stem) })
	return Missing(w.name + " is missing: the submission has " + cmp.Or(few(pathsOf(alike)), few(pathsOf(u.files))))
}
