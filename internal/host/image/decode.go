package image

import (
	"encoding/binary"
	"iter"

	"pvos/internal/abi"
)

// The RISC-V major opcodes that this package writes or looks for.
const (
	opMask    = 0x7f
	opLoadFP  = 0x07
	opAUIPC   = 0x17
	opStoreFP = 0x27
	opFMADD   = 0x43
	opFMSUB   = 0x47
	opFNMSUB  = 0x4b
	opFNMADD  = 0x4f
	opFP      = 0x53
	opJALR    = 0x67
	opJAL     = 0x6f
)

// The same for two-byte instructions.
const (
	shortMask  = 0xe003
	shortFLD   = 0x2000
	shortFLDSP = 0x2002
	shortFSD   = 0xa000
	shortFSDSP = 0xa002
)

// An instruction is as much of one as this package needs.
type instruction struct {
	pc     abi.Addr
	target abi.Addr // of a direct call or a jump that can leave the function
	float  bool
	bits   uint32
}

func (img *Image) instructions(fn Symbol) iter.Seq[instruction] {
	return func(yield func(instruction) bool) {
		var previous uint32
		for pc := fn.Addr; pc < fn.end(); {
			bits := binary.LittleEndian.Uint32(img.flat[pc-abi.RAMBase:])
			size := instruction{bits: bits}.size()
			if size == 2 {
				bits &= 0xffff
			}
			if !yield(decode(pc, bits, previous)) {
				return
			}
			pc, previous = pc+size, bits
		}
	}
}

func decode(pc abi.Addr, bits, previous uint32) instruction {
	in := instruction{pc: pc, bits: bits}
	switch bits & shortMask {
	case shortFLD, shortFLDSP, shortFSD, shortFSDSP:
		in.float = true
	}
	switch bits & opMask {
	case opLoadFP, opStoreFP, opFMADD, opFMSUB, opFNMSUB, opFNMADD, opFP:
		in.float = true
	case opJAL:
		sign := int32(bits) >> 31 << 20
		in.target = pc + abi.Addr(sign|int32(bits&0xff000|bits>>9&0x800|bits>>20&0x7fe))
	case opJALR:
		if base := bits >> 15 & 31; previous&opMask == opAUIPC && previous>>7&31 == base {
			in.target = pc - 4 + abi.Addr(int32(previous&^0xfff)) + abi.Addr(int32(bits)>>20)
		}
	}
	return in
}
