package build

import (
	"fmt"
	"path/filepath"
	"slices"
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
	flags = append(flags, "-gcflags=container/...="+hookFlags)
	for _, pkg := range p.own {
		isPart := slices.ContainsFunc(p.parts, func(part listed) bool { return plain(part.ImportPath) == pkg })
		if w.Unwatched && !isPart { // nor may it inline the others' code, which would then be out of sight
			flags = append(flags, "-gcflags="+pkg+"=-l")
		} else {
			flags = append(flags, "-gcflags="+pkg+"="+hookFlags)
		}
	}
	return flags, nil
}

const hookFlags = "-race -d=checkptr=0"
