// Package vm is the program's memory: one Sv39 address space, filled in on demand.
//
// The program and the kernel are one image, so their globals are mixed. The
// kernel uses them where they were loaded; the program gets a copy at the same
// virtual addresses. So no process can reach a TCB, even by its address.
package vm

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// A pte is an entry of a page table.
type pte uint64

const (
	valid pte = 1 << iota
	readable
	writable
	executable
	user
	_
	accessed
	dirty

	// promised marks an entry that is not valid, at any level: what it covers
	// reads as zero, and gets a page when it is first touched.
	promised

	code = valid | readable | executable | user | accessed
	data = valid | readable | writable | user | accessed | dirty
)

// flagBits is how many lie below the number of the page.
const flagBits = 10

func entry(page abi.Addr, flags pte) pte { return pte(page/abi.PageSize)<<flagBits | flags }
func (e pte) page() abi.Addr             { return abi.Addr(e>>flagBits) * abi.PageSize }

type table [entries]pte

const (
	pageBits  = 12 // of an address, within its page
	levelBits = 9  // of an address, for each level
	entries   = 1 << levelBits
	topLevel  = 2
	userEnd   = 1 << 38 // Sv39's lower half
)

// span is how much an entry at the given level covers.
func span(level int) abi.Addr { return abi.PageSize << (levelBits * level) }

// below returns the table under e, which it makes if need be.
func below(e *pte) *table {
	if *e&valid == 0 {
		page := newTable()
		t := riscv64.At[table](page)
		for i := range t {
			t[i] = *e
		}
		publish(e, entry(page, valid))
	}
	return riscv64.At[table](e.page())
}

// lookup returns the entry that decides va, at whatever level.
func lookup(va abi.Addr) pte {
	e := entry(memory.root, valid)
	for level := topLevel; level >= 0 && e&valid != 0; level-- {
		e = riscv64.At[table](e.page())[va>>(pageBits+levelBits*level)%entries]
	}
	return e
}

// leaf returns the entry of the page va.
func leaf(va abi.Addr) *pte {
	t := riscv64.At[table](memory.root)
	for level := topLevel; level > 0; level-- {
		t = below(&t[va/span(level)%entries])
	}
	return &t[va/abi.PageSize%entries]
}

// mark sets the pages from lo to hi, of those that t covers from base on, to
// promised or to nothing. It moves the pages that they had to freed.
func mark(t *table, level int, base, lo, hi abi.Addr, to pte, freed *pageList) {
	size := span(level)
	for i := (max(lo, base) - base) / size; i < entries && base+i*size < hi; i++ {
		e, at := &t[i], base+i*size
		switch {
		case level == 0 && *e&valid != 0:
			freed.push(e.page())
			*e = to
		case *e&valid == 0 && (*e == to || lo <= at && at+size <= hi):
			*e = to
		default:
			mark(below(e), level-1, at, lo, hi, to, freed)
		}
	}
}
