// Package fdt reads what the kernel needs from a flattened device tree. It does
// not allocate, and no tree makes it panic.
package fdt

import "encoding/binary"

// A Machine is what a tree describes.
type Machine struct {
	Harts            int
	RAMBase, RAMSize uint64
	Args, Seed       []byte // parts of the tree: /chosen's bootargs and rng-seed
}

// HeaderSize is how much of a tree Size needs.
const HeaderSize = 40

const magic = 0xd00dfeed

// Where the header has the tree's size, and the offsets of its two blocks.
const sizeAt, structureAt, namesAt = 4, 8, 12

// The tokens of the structure block.
const (
	beginNode = 1
	endNode   = 2
	property  = 3
	nop       = 4
	end       = 9
)

// word returns the number at an offset, or 0, which is no token, if there is none.
func word(b []byte, at int) int {
	if at > len(b)-4 {
		return 0
	}
	return int(binary.BigEndian.Uint32(b[at:]))
}

// text returns the string at an offset, less its ending zero byte.
func text(b []byte, at int) []byte {
	at = min(at, len(b))
	n := at
	for n < len(b) && b[n] != 0 {
		n++
	}
	return b[at:n]
}

func is(name []byte, want string) bool {
	return len(name) >= len(want) && string(name[:len(want)]) == want && (len(name) == len(want) || name[len(want)] == '@')
}

// Size returns the length of the tree that starts with header, or 0 if none does.
func Size(header []byte) int {
	if word(header, 0) != magic {
		return 0
	}
	return word(header, sizeAt)
}

// Parse reads a tree whose root has two address cells and two size cells.
func Parse(tree []byte) (m Machine, ok bool) {
	if Size(tree) == 0 {
		return m, false
	}
	var section []byte // the name of the root's child that we are in
	names, depth := word(tree, namesAt), 0
	for at := word(tree, structureAt); ; at = (at + 3) &^ 3 {
		token := word(tree, at)
		at += 4
		switch token {
		case beginNode:
			name := text(tree, at)
			at += len(name) + 1
			if depth++; depth == 2 {
				section = name
			} else if depth == 3 && is(section, "cpus") && is(name, "cpu") {
				m.Harts++
			}
		case endNode:
			depth--
		case property:
			size, name := word(tree, at), text(tree, names+word(tree, at+4))
			if at += 8 + size; at > len(tree) {
				return m, false
			}
			switch value := tree[at-size : at]; {
			case depth != 2:
			case is(section, "memory") && is(name, "reg") && size >= 16:
				m.RAMBase, m.RAMSize = binary.BigEndian.Uint64(value), binary.BigEndian.Uint64(value[8:])
			case is(section, "chosen") && is(name, "bootargs"):
				m.Args = text(value, 0)
			case is(section, "chosen") && is(name, "rng-seed"):
				m.Seed = value
			}
		case nop:
		case end:
			return m, depth == 0 && m.Harts > 0 && m.RAMSize > 0
		default:
			return m, false
		}
	}
}
