package image

import (
	"encoding/binary"
	"fmt"

	"pvos/internal/abi"
)

// What the explorer needs to know of machine code.

const (
	opLoad      = 0x03
	opImmediate = 0x13
	opStore     = 0x23
	opBranch    = 0x63

	shortPairMask = 0xc003 // takes c.lw and c.ld for one, and likewise the stores
	shortLoad     = 0x4000
	shortStore    = 0xc000
	shortJump     = 0xa001
	shortBranch   = 0xc001 // either, under shortPairMask

	regRA = 1
	regSP = 2
	regTP = 4 // which Go does not use

	loadStackGuard = 0x010db303 // ld t1, 16(g)
	longReturn     = 0x00008067
	shortReturn    = 0x8082
	shortBreak     = 0x9002
)

func (in instruction) size() abi.Addr {
	if in.bits&3 != 3 {
		return 2
	}
	return 4
}

func (in instruction) destination() uint32 { return in.bits >> 7 & 31 }

// Body returns the first instruction of fn that runs just once for each call:
// the one after its check for stack space. The arguments are still in place.
func (img *Image) Body(fn Symbol) abi.Addr {
	body := fn.Addr
	for in := range img.instructions(fn) {
		if in.pc == fn.Addr && in.bits != loadStackGuard || in.target != 0 {
			break
		}
		if b := in.bits; b&opMask == opBranch {
			body = in.pc + abi.Addr(b>>7&0x1e|b>>20&0x7e0|b<<4&0x800) // always forward
		}
	}
	return body
}

// A Call is an instruction that calls a function directly.
type Call struct{ At, Target abi.Addr }

// Calls returns the direct calls that fn makes.
func (img *Image) Calls(fn Symbol) (calls []Call) {
	for in := range img.instructions(fn) {
		if in.bits&opMask == opJAL && in.destination() == regRA {
			calls = append(calls, Call{in.pc, in.target})
		}
	}
	return calls
}

// Returns lists the instructions at which fn returns.
func (img *Image) Returns(fn Symbol) (returns []abi.Addr) {
	for in := range img.instructions(fn) {
		if in.bits == longReturn || in.bits == shortReturn {
			returns = append(returns, in.pc)
		}
	}
	return returns
}

// SlotSize is the room that Displace needs.
const SlotSize = 16

// Displace puts a breakpoint at an instruction of flat, and returns an address
// from which the program can go on as if the instruction had been there. That
// may be slot, where it then writes code.
func (img *Image) Displace(flat []byte, at, slot abi.Addr) (resume abi.Addr, err error) {
	var in instruction
	for in = range img.instructions(Symbol{Addr: at, Size: 1}) {
	}
	binary.LittleEndian.PutUint16(flat[at-abi.RAMBase:], shortBreak)

	code := flat[slot-abi.RAMBase:][:0:SlotSize]
	// reach emits AUIPC and an instruction that adds the rest of the way to target.
	reach := func(register, second uint32, target abi.Addr) {
		offset := uint32(target - slot - abi.Addr(len(code)))
		code = binary.LittleEndian.AppendUint32(code, (offset+0x800)&^0xfff|register<<7|opAUIPC)
		code = binary.LittleEndian.AppendUint32(code, offset<<20|register<<15|second)
	}
	switch op := in.bits & opMask; {
	case op == opJAL:
		return in.target, nil
	case op == opBranch || in.bits&shortMask == shortJump || in.bits&shortPairMask == shortBranch:
		name, _ := img.SymbolAt(at)
		return 0, fmt.Errorf("the explorer cannot watch %s as this release of Go compiles it; use one that `pvos doctor` names as tested", name.Name)
	case op == opAUIPC:
		reach(in.destination(), in.destination()<<7|opImmediate, at+abi.Addr(int32(in.bits&^0xfff)))
	default:
		code = binary.LittleEndian.AppendUint32(code, in.bits)[:in.size()]
	}
	reach(regTP, opJALR, at+in.size())
	return slot, nil
}

// AccessWidth returns the bytes that the first integer load, or store, from pc
// on moves, leaving aside the stack. It is 0 if there is none nearby.
func (img *Image) AccessWidth(pc abi.Addr, store bool) int {
	op, shortOp := uint32(opLoad), uint32(shortLoad)
	if store {
		op, shortOp = opStore, shortStore
	}
	for in := range img.instructions(Symbol{Addr: pc, Size: 32}) {
		switch {
		case in.target != 0 || in.float || in.bits&opMask == opBranch:
			return 0
		case in.bits&opMask == op && in.bits>>15&31 != regSP:
			return 1 << (in.bits >> 12 & 3)
		case in.size() == 2 && in.bits&shortPairMask == shortOp:
			return 4 << (in.bits >> 13 & 1)
		}
	}
	return 0
}

// Callee returns the function that was called directly from just before a return address.
func (img *Image) Callee(returnTo abi.Addr) (Symbol, bool) {
	if returnTo > abi.TextBase && returnTo < img.Header.DataStart {
		for in := range img.instructions(Symbol{Addr: returnTo - 4, Size: 1}) {
			if in.bits&opMask == opJAL {
				return img.SymbolAt(in.target)
			}
		}
	}
	return Symbol{}, false
}
