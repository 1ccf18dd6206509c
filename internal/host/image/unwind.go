package image

import (
	"encoding/binary"
	"iter"
	"slices"
	"sort"
	"strings"

	"pvos/internal/abi"
)

// A Backtrace is what a hart was doing in the kernel.
type Backtrace struct {
	Cause  string     // the check of Go's that failed, such as "index or slice out of range"; often ""
	Frames []Location // innermost first, without the runtime's panic code
}

// causes are the runtime's entry points for failed checks, by the start of their names.
var causes = []struct{ entry, cause string }{
	{"runtime.panicBounds", "index or slice out of range"},
	{"runtime.panicdivide", "integer divide by zero"},
	{"runtime.panicshift", "negative shift amount"},
	{"runtime.panicunsafe", "unsafe.Slice or unsafe.String out of range"},
	{"runtime.panicdottype", "failed type assertion"},
	{"runtime.gopanic", "call of panic"},
}

// Unwind walks a kernel stack, given a hart's pc and ra, and RAM from its sp up.
//
// A failed check in the kernel calls the runtime's panic code, which soon faults
// for want of a goroutine. Unwind leads from that fault back to the check.
func (img *Image) Unwind(pc, ra abi.Addr, stack []byte) Backtrace {
	const maxDepth = 32
	var trace Backtrace
	table := img.funcTable()
	offset := 0
	for depth := range maxDepth {
		fn, ok := img.SymbolAt(pc)
		size, known := table.frameSize(pc)
		if !ok || !known {
			break
		}
		trace.Frames = append(trace.Frames, img.Frames(pc)...)
		if i := slices.IndexFunc(causes, func(c struct{ entry, cause string }) bool { return strings.HasPrefix(fn.Name, c.entry) }); i >= 0 {
			trace = Backtrace{Cause: causes[i].cause}
		}
		// A Go frame keeps the return address in its lowest word. Only the
		// innermost function can be without a frame, and have it in ra.
		if size > 0 && offset+8 <= len(stack) {
			ra = abi.Addr(binary.LittleEndian.Uint64(stack[offset:]))
		} else if size > 0 || depth > 0 {
			break
		}
		pc, offset = ra-1, offset+size
	}
	return trace
}

// A funcTable is the table that Go's runtime unwinds its own stacks with. The
// layout is that of pcHeader and _func in the runtime's sources.
type funcTable struct {
	text             abi.Addr
	count            int
	step             abi.Addr // the unit of pc in values
	functions, steps []byte
}

func (img *Image) funcTable() funcTable {
	const minLC, nfunc, pctabOffset, pclnOffset = 6, 8, 56, 64
	data, _ := img.elf.Section(".gopclntab").Data()
	word := func(offset int) uint64 { return binary.LittleEndian.Uint64(data[offset:]) }
	return funcTable{
		text:      abi.Addr(img.elf.Section(".text").Addr),
		count:     int(word(nfunc)),
		step:      abi.Addr(data[minLC]),
		functions: data[word(pclnOffset):],
		steps:     data[word(pctabOffset):],
	}
}

// frameSize returns how far sp is, at pc, below its value at the function's entry.
func (t funcTable) frameSize(pc abi.Addr) (int, bool) {
	for end, size := range t.frameSizes(pc) {
		if pc < end {
			return size, true
		}
	}
	return 0, false
}

// frameSizes yields each size that the frame of the function around pc has, after
// the address up to which it holds.
func (t funcTable) frameSizes(pc abi.Addr) iter.Seq2[abi.Addr, int] {
	const entrySize, pcspOffset = 8, 16
	field := func(offset int) int { return int(binary.LittleEndian.Uint32(t.functions[offset:])) }
	entry := func(i int) abi.Addr { return t.text + abi.Addr(field(i*entrySize)) }
	return func(yield func(abi.Addr, int) bool) {
		i := sort.Search(t.count+1, func(i int) bool { return entry(i) > pc }) - 1
		if i < 0 || i == t.count {
			return
		}
		pcsp := field(field(i*entrySize+4) + pcspOffset)
		// Pairs of varints: the change of the size, and for how many steps it holds.
		size, end := -1, entry(i)
		for pairs := t.steps[pcsp:]; pcsp != 0 && pairs[0] != 0; {
			change, n := binary.Varint(pairs)
			length, m := binary.Uvarint(pairs[n:])
			size, end, pairs = size+int(change), end+abi.Addr(length)*t.step, pairs[n+m:]
			if !yield(end, size) {
				return
			}
		}
	}
}
