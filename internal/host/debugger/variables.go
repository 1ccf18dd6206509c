package debugger

import (
	"bytes"
	"debug/dwarf"
	"debug/elf"
	"encoding/binary"
	"slices"
	"strings"
)

// nameEscapedVariables lets gdb print the variables that Go keeps on the heap,
// as it does any that a closure shares. The compiler describes such an x as a
// pointer called "&x", a name that only Go's own debugger looks for. This
// rewrites each description, in the ELF file's bytes, as one of x itself.
func nameEscapedVariables(file []byte) error {
	f, err := elf.NewFile(bytes.NewReader(file))
	if err != nil {
		return err
	}
	data, err := f.DWARF()
	if err != nil {
		return err
	}
	section := f.Section(".debug_info")
	info := file[section.Offset:][:section.FileSize]
	entries, types := data.Reader(), data.Reader()
	for {
		e, err := entries.Next()
		if e == nil {
			return err
		}
		if e.Tag != dwarf.TagVariable && e.Tag != dwarf.TagFormalParameter {
			continue
		}
		name, _ := e.Val(dwarf.AttrName).(string)
		place, _ := e.Val(dwarf.AttrLocation).([]byte) // optimized code has a list of places instead
		pointer, _ := e.Val(dwarf.AttrType).(dwarf.Offset)
		if !strings.HasPrefix(name, "&") || len(place) == 0 {
			continue
		}
		types.Seek(pointer)
		if t, _ := types.Next(); t != nil && t.Tag == dwarf.TagPointerType {
			if target, ok := t.Val(dwarf.AttrType).(dwarf.Offset); ok {
				followPointer(info[e.Offset:], name, place, pointer, target)
			}
		}
	}
}

// followPointer rewrites the entry at the start of raw, if it is laid out as
// expected. It keeps its size: the name loses the byte that the place gains.
func followPointer(raw []byte, name string, place []byte, pointer, target dwarf.Offset) {
	const deref, longestEntry = 0x06, 64 // DW_OP_deref; and bytes, but for the name
	reference := func(to dwarf.Offset) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(to)) }
	block := func(b []byte) []byte { return append([]byte{byte(len(b))}, b...) }

	rest := raw[:min(len(raw), len(name)+longestEntry)]
	var entry []byte
	for _, change := range [][2][]byte{
		{[]byte(name + "\x00"), []byte(name[1:] + "\x00")},
		{reference(pointer), reference(target)},
		{block(place), block(append(slices.Clone(place), deref))},
	} {
		before, after, found := bytes.Cut(rest, change[0])
		if !found {
			return
		}
		entry, rest = slices.Concat(entry, before, change[1]), after
	}
	copy(raw, entry)
}
