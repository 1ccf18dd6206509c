package image

import (
	"debug/dwarf"

	"pvos/internal/abi"
)

// What the kernel must know of the runtime's own structures is read from the
// debugging information, so that it holds for whichever Go built the image.

func (img *Image) findTimers(h *abi.Header) {
	procs, ok1 := img.Symbol("runtime.allp")
	timers, ok2 := img.FieldOffset("runtime.p", "timers")
	all, ok3 := img.FieldOffset("runtime.timers", "len")
	stopped, ok4 := img.FieldOffset("runtime.timers", "zombies")
	if ok1 && ok2 && ok3 && ok4 {
		h.Procs, h.Timers, h.StoppedTimers = procs.Addr, timers+all, timers+stopped
	}
}

// FieldOffset returns where a field lies in a struct, such as "runtime.m".
func (img *Image) FieldOffset(typeName, field string) (abi.Addr, bool) {
	d := img.debug()
	d.mu.Lock()
	defer d.mu.Unlock()
	r := d.data.Reader()
	if at, ok := d.structs[typeName]; ok {
		r.Seek(at)
	}
	for {
		e, _ := r.Next()
		if e == nil {
			return 0, false
		}
		if e.Tag == dwarf.TagStructType && e.Val(dwarf.AttrName) == typeName {
			d.structs[typeName] = e.Offset
			for e, _ = r.Next(); e != nil && e.Tag == dwarf.TagMember; e, _ = r.Next() {
				if offset, ok := e.Val(dwarf.AttrDataMemberLoc).(int64); ok && e.Val(dwarf.AttrName) == field {
					return abi.Addr(offset), true
				}
			}
		} else if e.Tag != dwarf.TagCompileUnit {
			r.SkipChildren()
		}
	}
}

// MainReturned reports whether a program exits because main has returned, given the Caller of its exit.
func (img *Image) MainReturned(caller abi.Addr) bool {
	fn, _ := img.SymbolAt(caller - 1)
	return fn.Name == "runtime.main"
}
