package image

import (
	"slices"
	"strings"
)

// A Function is a symbol in the image's code.
type Function struct {
	Symbol
	Frame        int  // its size, at any call that the function makes
	Instrumented bool // it was compiled with the explorer's hooks
	Borrowed     bool // it lies in the program's own code, but is an instance of a library's generic function
}

// Functions returns them all, in the order of their addresses.
func (img *Image) Functions() (all []Function) {
	table, text := img.funcTable(), img.elf.Section(".text")
	var own []string
	for _, s := range img.debug().spans {
		if img.Header.OwnStart <= s.start && s.start < img.Header.OwnEnd {
			own = append(own, symbolPrefix(s.pkg))
		}
	}
	for _, s := range img.symbols() {
		if uint64(s.Addr)-text.Addr >= text.Size || s.Size == 0 {
			continue
		}
		f := Function{Symbol: s}
		for _, size := range table.frameSizes(s.Addr) {
			f.Frame = max(f.Frame, size)
		}
		if in, ok := img.debug().spanAt(s.Addr); ok {
			f.Instrumented = in.instrumented()
		}
		f.Borrowed = img.Header.OwnStart <= s.Addr && s.Addr < img.Header.OwnEnd &&
			strings.Contains(s.Name, "[") && !strings.HasSuffix(s.Name, "-fm") && !strings.HasPrefix(s.Name, "type:") &&
			!slices.ContainsFunc(own, func(prefix string) bool { return strings.HasPrefix(s.Name, prefix) }) && !img.Locate(s.Addr).Own
		all = append(all, f)
	}
	return all
}
