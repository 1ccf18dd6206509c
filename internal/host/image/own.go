package image

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"pvos/internal/abi"
)

// symbolPrefix returns how the names of a package's symbols start.
func symbolPrefix(pkg string) string {
	dir, base := path.Split(pkg)
	return dir + strings.ReplaceAll(base, ".", "%2e") + "."
}

// textOf returns the stretch of text that holds the packages and nothing else.
func (img *Image) textOf(packages []string) (start, end abi.Addr, err error) {
	// The stretch is found by name. A function that the compiler makes in several
	// packages, such as a generic one, may lie in another than DWARF credits.
	text := img.elf.Section(".text")
	for _, pkg := range packages {
		prefix := symbolPrefix(pkg)
		for _, s := range img.symbols() {
			if uint64(s.Addr)-text.Addr < text.Size && strings.HasPrefix(s.Name, prefix) {
				start, end = min(cmp.Or(start, s.Addr), s.Addr), max(end, s.end())
			}
		}
	}
	if start == 0 {
		return 0, 0, fmt.Errorf("the image holds no code of %s", strings.Join(packages, ", "))
	}
	for _, s := range img.debug().spans {
		switch {
		case s.end <= start:
		case slices.Contains(packages, s.pkg):
			end = max(end, s.end) // what was made for the last package follows it
		case s.start < end:
			return 0, 0, fmt.Errorf("the linker put package %s among the program's own, so Suspend could not tell them apart; "+
				"does it import one of the program's packages?", s.pkg)
		default:
			return start, end, nil
		}
	}
	return start, end, nil
}

// Watched returns the stretch of the program's own code that has the explorer's
// hooks. Only package main, which comes last, can be without.
func (img *Image) Watched() (start, end abi.Addr) {
	start, end = img.Header.OwnStart, img.Header.OwnEnd
	for _, s := range img.debug().spans {
		if s.pkg == "main" && s.start >= start && !s.instrumented() {
			return start, min(s.start, end)
		}
	}
	return start, end
}
