package image

import (
	"debug/dwarf"
	"encoding/binary"

	"pvos/internal/abi"
)

// GlobalType returns the type of the variable that starts at addr, or nil.
func (img *Image) GlobalType(addr abi.Addr) (t dwarf.Type) {
	d := img.debug()
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.globals == nil && d.data != nil {
		d.readGlobals()
	}
	if offset, ok := d.globals[addr]; ok {
		t, _ = d.data.Type(offset)
	}
	return t
}

func (d *debugInfo) readGlobals() {
	const fixedAddress = 3 // DW_OP_addr
	d.globals = map[abi.Addr]dwarf.Offset{}
	r := d.data.Reader()
	for e, _ := r.Next(); e != nil; e, _ = r.Next() {
		if at, _ := e.Val(dwarf.AttrLocation).([]byte); e.Tag == dwarf.TagVariable && len(at) == 9 && at[0] == fixedAddress {
			d.globals[abi.Addr(binary.LittleEndian.Uint64(at[1:]))], _ = e.Val(dwarf.AttrType).(dwarf.Offset)
		} else if e.Tag != dwarf.TagCompileUnit {
			r.SkipChildren()
		}
	}
}
