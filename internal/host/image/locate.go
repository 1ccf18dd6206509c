package image

import (
	"cmp"
	"debug/dwarf"
	"slices"
	"strings"
	"sync"

	"pvos/internal/abi"
)

// Locate returns the line that pc belongs to. Where the compiler has inlined a
// library into the program, that is the program's line. To find a call, subtract
// 1 from its return address.
func (img *Image) Locate(pc abi.Addr) Location {
	frames := img.Frames(pc)
	if len(frames) == 0 {
		return Location{}
	}
	return frames[max(0, slices.IndexFunc(frames, func(l Location) bool { return l.Own }))]
}

// Frames returns the line that pc belongs to and then, if that was inlined, the
// lines that call it.
func (img *Image) Frames(pc abi.Addr) []Location {
	frames := slices.Clone(img.debug().frames(pc))
	for i, f := range frames {
		file := img.File(f.File)
		frames[i].File, frames[i].Own, frames[i].Yours = file.File, file.Own, file.Yours
	}
	return frames
}

// debugInfo is the image's DWARF. The linker wrote it, so what cannot be read
// is treated as absent.
type debugInfo struct {
	data  *dwarf.Data
	spans []span // by address

	mu      sync.Mutex
	known   map[abi.Addr][]Location
	structs map[string]dwarf.Offset   // that were looked for
	globals map[abi.Addr]dwarf.Offset // the type of each, once one is asked for
}

// A span is a stretch of text from one package.
type span struct {
	start, end abi.Addr
	pkg        string
	unit       *dwarf.Entry
}

// instrumented reports whether the span was compiled with the explorer's hooks.
func (s span) instrumented() bool {
	producer, _ := s.unit.Val(dwarf.AttrProducer).(string)
	return strings.Contains(producer, " -race")
}

func (img *Image) readDebugInfo() *debugInfo {
	d := &debugInfo{known: map[abi.Addr][]Location{}, structs: map[string]dwarf.Offset{}}
	var err error
	if d.data, err = img.elf.DWARF(); err != nil {
		return d
	}
	for r := d.data.Reader(); ; r.SkipChildren() {
		unit, _ := r.Next()
		if unit == nil {
			break
		}
		pkg, _ := unit.Val(dwarf.AttrName).(string)
		ranges, _ := d.data.Ranges(unit)
		for _, r := range ranges {
			d.spans = append(d.spans, span{abi.Addr(r[0]), abi.Addr(r[1]), pkg, unit})
		}
	}
	slices.SortFunc(d.spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	return d
}

func (d *debugInfo) spanAt(pc abi.Addr) (span, bool) {
	i := slices.IndexFunc(d.spans, func(s span) bool { return s.start <= pc && pc < s.end })
	if i < 0 {
		return span{}, false
	}
	return d.spans[i], true
}

func (d *debugInfo) frames(pc abi.Addr) []Location {
	d.mu.Lock()
	defer d.mu.Unlock()
	frames, ok := d.known[pc]
	if !ok {
		frames = d.lookUp(pc)
		d.known[pc] = frames
	}
	return frames
}

func (d *debugInfo) lookUp(pc abi.Addr) []Location {
	s, ok := d.spanAt(pc)
	if !ok {
		return nil
	}
	lines, _ := d.data.LineReader(s.unit)
	var line dwarf.LineEntry
	if lines == nil || lines.SeekPC(uint64(pc), &line) != nil {
		return nil
	}
	// The jump of an empty loop is put at line 1, for debuggers' sake. What it jumps to has the line.
	if before := line; line.Line == 1 && lines.SeekPC(line.Address-1, &before) == nil && before.File == line.File {
		line = before
	}
	// Each inlined call knows its own function's name, and its caller's line.
	var frames []Location
	here := Location{File: line.File.Name, Line: line.Line}
	for _, call := range slices.Backward(d.callsAt(s.unit, pc)) {
		here.Func = d.nameOf(call)
		frames = append(frames, here)
		file, _ := call.Val(dwarf.AttrCallFile).(int64)
		number, _ := call.Val(dwarf.AttrCallLine).(int64)
		if files := lines.Files(); int(file) < len(files) && files[file] != nil {
			here = Location{File: files[file].Name, Line: int(number)}
		}
	}
	return frames
}

// callsAt returns the function that holds pc, then the inlined calls around pc,
// outermost first.
func (d *debugInfo) callsAt(unit *dwarf.Entry, pc abi.Addr) []*dwarf.Entry {
	var calls []*dwarf.Entry
	r := d.data.Reader()
	r.Seek(unit.Offset)
	r.Next()
	for {
		e, _ := r.Next()
		if e == nil || e.Tag == 0 { // the end of the innermost entry that holds pc
			return calls
		}
		ranges, _ := d.data.Ranges(e)
		if !slices.ContainsFunc(ranges, func(r [2]uint64) bool { return r[0] <= uint64(pc) && uint64(pc) < r[1] }) {
			r.SkipChildren()
			continue
		}
		if e.Tag == dwarf.TagLexDwarfBlock {
			r.SkipChildren() // Go lists inlined calls beside the blocks, not within them
			continue
		}
		calls = append(calls, e)
		if !e.Children {
			return calls
		}
	}
}

func (d *debugInfo) nameOf(call *dwarf.Entry) string {
	if origin, ok := call.Val(dwarf.AttrAbstractOrigin).(dwarf.Offset); ok {
		r := d.data.Reader()
		r.Seek(origin)
		if e, _ := r.Next(); e != nil {
			call = e
		}
	}
	name, _ := call.Val(dwarf.AttrName).(string)
	return name
}
