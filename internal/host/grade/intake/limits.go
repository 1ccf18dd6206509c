package intake

import (
	"errors"
	"fmt"
	"io"
)

// A lab's folder with its git history has about 120 files and folders, and 400 KB.
const (
	maxStudents     = 10_000
	maxClassEntries = 500_000
	maxLooseSource  = 2 << 30   // of a class, read to tell whose it is
	maxEntries      = 20_000    // of one submission
	maxUnpacked     = 256 << 20 // of one submission; only what has to be unpacked counts
	maxSwelling     = 100       // what a class's archive may unpack to besides, in times its own size
	maxText         = 1 << 20   // of a source file
	maxNesting      = 8         // archives within each other
	maxDepth        = 64        // folders within each other, in an archive
)

// usualEntry is how many bytes of an archive's index count as one file.
const usualEntry = 256

// A Flaw is what keeps a student's own file or archive from being read.
type Flaw string

func (f Flaw) Error() string { return string(f) }

func flawf(format string, args ...any) error { return Flaw(fmt.Sprintf(format, args...)) }

func isFlaw(err error) bool {
	_, ok := errors.AsType[Flaw](err)
	return ok
}

// A budget is how much may be listed and unpacked.
type budget struct {
	class             bool // it is the download's, so no student answers for what is wrong with it
	entries, unpacked int64
	most              struct{ entries, unpacked int64 }
}

func submissionBudget() *budget {
	b := &budget{}
	b.most.entries, b.most.unpacked = maxEntries, maxUnpacked
	return b
}

// classBudget is for an archive of the given size.
func classBudget(packed int64) *budget {
	b := &budget{class: true}
	b.most.entries, b.most.unpacked = maxClassEntries, maxUnpacked+maxSwelling*packed
	return b
}

// A refusal is what is wrong with an archive that may be a whole class's.
type refusal string

func (r refusal) Error() string { return string(r) }

// refuse says what is wrong with an archive, and what a student could do about it.
func (b *budget) refuse(mend, format string, args ...any) error {
	if b.class {
		return refusal(fmt.Sprintf(format, args...))
	}
	return flawf("%s; %s", fmt.Sprintf(format, args...), mend)
}

const (
	zipAgain = "make an ordinary zip of the lab's folder"
	lessWork = "hand in only the lab's files"
)

func (b *budget) list(name string, entries int64) error {
	if b.entries += entries; b.entries > b.most.entries {
		return b.refuse(lessWork, "%q holds more than %d files", name, b.most.entries)
	}
	return nil
}

func (b *budget) unpack(name string, bytes int64) error {
	if bytes < 0 || bytes > b.most.unpacked-b.unpacked {
		return b.refuse(lessWork, "%q unpacks to more than %d MiB", name, b.most.unpacked>>20)
	}
	b.unpacked += bytes
	return nil
}

// A meter charges a budget for all that is read, since headers may lie.
type meter struct {
	io.Reader
	name   string
	budget *budget
}

func (m meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if over := m.budget.unpack(m.name, int64(n)); over != nil {
		return 0, over
	}
	return n, err
}
