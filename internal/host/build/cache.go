package build

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"
)

type cache struct {
	dir                   string
	sources, images, work shelf
}

func openCache() (cache, error) {
	dir, err := CacheDir()
	return cache{
		dir:     dir,
		sources: shelf{dir: filepath.Join(dir, "sources"), keep: 4},
		images:  shelf{dir: filepath.Join(dir, "images"), keep: 64},
		work:    shelf{dir: filepath.Join(dir, "work")},
	}, err
}

// A shelf is a folder of entries, each a folder, that many processes share.
//
// An entry appears whole, by a rename, and never changes. Whoever uses it holds
// a lease, which is a shared lock on a file in it. The system lifts the locks of
// a process that dies, so nothing stays leased for ever.
type shelf struct {
	dir  string
	keep int // entries, besides those that are leased
}

const leaseName, draftPrefix = ".lease", "draft-"

// get leases an entry that open accepts. If there is none, fill makes it.
func (s shelf) get(name string, fill, open func(dir string) error) (*os.File, error) {
	dir := filepath.Join(s.dir, name)
	if lease, err := takeLease(dir, syscall.LOCK_SH); err == nil {
		if open(dir) == nil {
			now := time.Now()
			os.Chtimes(dir, now, now) // prune spares the most recently used
			return lease, nil
		}
		lease.Close()
		s.discard(dir)
	} else if _, err := os.Stat(dir); err == nil && !exists(filepath.Join(dir, leaseName)) {
		s.discard(dir)
	}
	draft, lease, err := s.draft()
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(draft)
	if err = fill(draft); err == nil && os.Rename(draft, dir) != nil {
		lease.Close() // another process was first
		lease, err = takeLease(dir, syscall.LOCK_SH)
		err = cacheError(err)
	}
	if err == nil {
		err = cacheError(open(dir))
	}
	if err != nil {
		lease.Close()
		return nil, err
	}
	return lease, nil
}

// draft makes room for, and leases, an empty folder that no one else will use.
func (s shelf) draft() (dir string, lease *os.File, err error) {
	s.prune()
	if err = os.MkdirAll(s.dir, 0o777); err == nil {
		dir, err = os.MkdirTemp(s.dir, draftPrefix)
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, leaseName), nil, 0o666)
	}
	if err == nil {
		lease, err = takeLease(dir, syscall.LOCK_SH)
	}
	if err != nil {
		return "", nil, cacheError(err)
	}
	return dir, lease, nil
}

func takeLease(dir string, how int) (*os.File, error) {
	path := filepath.Join(dir, leaseName)
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	// On a file system that has no locks we go on without.
	if err = syscall.Flock(int(f.Fd()), how); err != syscall.EWOULDBLOCK {
		held, _ := f.Stat()
		if current, _ := os.Stat(path); os.SameFile(held, current) {
			return f, nil
		}
		err = fmt.Errorf("%s has just been pruned", dir)
	}
	f.Close()
	return nil, err
}

// prune removes the entries that were used longest ago, and the drafts of
// processes that were killed.
func (s shelf) prune() {
	var entries []os.FileInfo
	list, _ := os.ReadDir(s.dir)
	for _, e := range list {
		if info, err := e.Info(); err == nil {
			entries = append(entries, info)
		}
	}
	slices.SortFunc(entries, func(a, b os.FileInfo) int {
		return cmp.Compare(b.ModTime().UnixNano(), a.ModTime().UnixNano())
	})
	kept := 0
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), draftPrefix) {
			if time.Since(e.ModTime()) < time.Minute {
				continue // its maker may be about to lease it
			}
		} else if kept++; kept <= s.keep {
			continue
		}
		dir := filepath.Join(s.dir, e.Name())
		lease, err := takeLease(dir, syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil || os.IsNotExist(err) {
			s.discard(dir)
			lease.Close()
		}
	}
}

// discard takes the entry's name away first, so that no one finds half of it.
func (s shelf) discard(dir string) {
	if bin, err := os.MkdirTemp(s.dir, draftPrefix); err == nil {
		os.Rename(dir, filepath.Join(bin, "entry"))
		os.RemoveAll(bin)
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
