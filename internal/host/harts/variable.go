package harts

import (
	"debug/dwarf"
	"fmt"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// variables names the kernel's memory, by the image's debugging information.
type variables struct{ image *image.Image }

// A field is a part of one of the kernel's variables.
type field struct {
	table string // the variable, such as "sem.Table"
	index int    // in that, or -1 if it is no array
	path  string // within that, such as ".Queue.Head"

	typeName string
	size     int64
	signed   bool
}

// at returns the field that starts at an address and is no longer than size, or
// if size is 1, as the compiler says of any single value, the innermost.
func (v variables) at(addr abi.Addr, size int64) field {
	s, _ := v.image.SymbolAt(addr)
	f := field{table: s.Name[strings.LastIndex(s.Name, "/")+1:], index: -1}
	t := v.image.GlobalType(s.Addr)
	for offset := int64(addr - s.Addr); t != nil; {
		f.size = t.Size()
		var inner dwarf.Type
		switch t := t.(type) {
		case *dwarf.TypedefType:
			f.typeName, inner = t.Name, t.Type
		case *dwarf.IntType:
			f.signed = true
			f.typeName = orName(f.typeName, t)
		case *dwarf.ArrayType:
			i := offset / max(t.Type.Size(), 1)
			if f.path == "" && f.index < 0 {
				f.index = int(i)
			} else {
				f.path += fmt.Sprintf("[%d]", i)
			}
			f.typeName, offset, inner = "", offset-i*t.Type.Size(), t.Type
		case *dwarf.StructType:
			if offset == 0 && size > 1 && t.Size() <= size || t.StructName == "pvos/sched.Lock" || strings.HasPrefix(t.StructName, "pvos/arch/turns/atomic.") {
				return f
			}
			for _, member := range t.Field {
				if member.ByteOffset <= offset && offset < member.ByteOffset+member.Type.Size() {
					f.path, f.typeName, offset, inner = f.path+"."+member.Name, "", offset-member.ByteOffset, member.Type
					break
				}
			}
		default:
			f.typeName = orName(f.typeName, t)
		}
		t = inner
	}
	// Those are embedded, and the source leaves them out.
	if f.path = strings.TrimPrefix(f.path, ".Core"); f.index < 0 && strings.HasPrefix(f.path, ".Queue.") {
		f.path = strings.TrimPrefix(f.path, ".Queue")
	}
	return f
}

func orName(name string, t dwarf.Type) string {
	if name == "" {
		return t.Common().Name
	}
	return name
}

// number returns the field's value, given the memory from there on.
func (f field) number(word uint64) int64 {
	spare := 64 - 8*min(max(f.size, 1), 8)
	if f.signed {
		return int64(word<<spare) >> spare
	}
	return int64(word << spare >> spare)
}
