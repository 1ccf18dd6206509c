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
	if w.Version1 {
		flags = append(flags, "-gcflags=container/...="+hookFlags)
	} else {
		flags = append(flags, "-gcflags=all="+hookFlags)
		for _, pattern := range unwatched {
			flags = append(flags, "-gcflags="+pattern+"=")
		}
		flags = append(flags, "-gcflags=internal/reflectlite="+hookFlags) // it swaps for sort.Slice
	}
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

// unwatched are the packages that get no hooks: pvos and what lies beneath it,
// those whose work the explorer knows by its probes, and those that only compute.
var unwatched = []string{
	pvosModule + "/...", "github.com/usbarmory/...", "runtime/...", "internal/...", "syscall", "os/...",
	"sync/...", "time",
	"math", "math/bits", "unicode/...",
}
