package build

import (
	"fmt"
	"path/filepath"
)

// instrument returns the flags with which the program calls the explorer's hooks.
func (w *workspace) instrument(p *plan) (flags []string, err error) {
	if !w.Instrument {
		return nil, nil
	}
	// So that the explorer has begun before any of them is initialized.
	for _, part := range p.parts {
		if err := w.show(filepath.Join(part.Dir, hooksFile), fmt.Appendf(nil, "package %s\n\nimport _ %q\n", part.Name, hooksPackage)); err != nil {
			return nil, err
		}
	}
	for _, pkg := range append([]string{"container/..."}, p.own...) {
		flags = append(flags, "-gcflags="+pkg+"=-race -d=checkptr=0")
	}
	if w.Unwatched { // and with no inlining, which would take the others' code out of sight too
		flags = append(flags, "-gcflags=-l")
	}
	return flags, nil
}
