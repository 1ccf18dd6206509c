package vm

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/sched"
)

// mappable is where the addresses start that a program can map and unmap.
const mappable = 1 << 32

func roundUp(a abi.Addr) abi.Addr   { return roundDown(a + abi.PageSize - 1) }
func roundDown(a abi.Addr) abi.Addr { return a &^ (abi.PageSize - 1) }

// Init maps the image, and takes the RAM from its end up to end.
func Init(end abi.Addr) {
	image := riscv64.Image()
	memory.start, memory.end = roundUp(image.KernelEnd), end
	memory.links = end - roundUp((end-abi.RAMBase)/abi.PageSize*linkSize)
	memory.next, memory.tables, memory.unused = memory.start, memory.links, mappable
	memory.root = newTable()
	clear(pageAt(memory.root))

	for page := abi.RAMBase; page < roundDown(image.DataStart); page += abi.PageSize {
		*leaf(page) = entry(page, code)
	}
	mark(riscv64.At[table](memory.root), topLevel, 0, roundDown(image.DataStart), roundUp(image.End), promised, nil)
}

// Enter puts this hart's user mode into the address space.
func Enter() { riscv64.Protect(memory.root, memory.end) }

// Reserve returns size bytes of addresses that were never used, or 0.
func Reserve(size abi.Addr) (at abi.Addr) {
	memory.lock.Acquire(sched.RankMemory)
	if size < userEnd && roundUp(size) <= userEnd-memory.unused {
		at = memory.unused
		memory.unused += roundUp(size)
	}
	memory.lock.Release(sched.RankMemory)
	return at
}

func reserved(at, size abi.Addr) bool {
	return mappable <= at && at%abi.PageSize == 0 && at <= memory.unused && size <= memory.unused-at
}

// Protect says what the program may do with reserved memory, which keeps its
// contents. Every page of it then takes RAM.
func Protect(h *sched.Hart, at, size abi.Addr, read, write bool) bool {
	if !reserved(at, size) || size > memory.end-memory.start {
		return false
	}
	flags := data
	if !write {
		flags &^= writable
	}
	if !read && !write {
		flags &^= user
	}
	memory.lock.Acquire(sched.RankMemory)
	for va := at; va < at+size; va += abi.PageSize {
		e := leaf(va)
		page := e.page()
		if *e&valid == 0 {
			page = newPage()
		}
		publish(e, entry(page, flags))
	}
	memory.lock.Release(sched.RankMemory)
	h.Sync()
	return true
}

// Reset discards reserved memory. From now on it reads as zero if usable, and
// faults if not. It reports whether the range was one that Reserve gave out.
func Reset(h *sched.Hart, at, size abi.Addr, usable bool) bool {
	if !reserved(at, size) {
		return false
	}
	var to pte
	if usable {
		to = promised
	}
	var freed pageList
	memory.lock.Acquire(sched.RankMemory)
	mark(riscv64.At[table](memory.root), topLevel, 0, at, at+roundUp(size), to, &freed)
	memory.lock.Release(sched.RankMemory)
	if freed == 0 {
		return true
	}

	h.Sync() // no hart may still reach a page when it is given out again
	memory.lock.Acquire(sched.RankMemory)
	for ; freed != 0; memory.used-- {
		memory.free.push(freed.pop())
	}
	memory.lock.Release(sched.RankMemory)
	return true
}

// Mapped reports whether va has a page.
func Mapped(va abi.Addr) bool { return va < userEnd && lookup(va)&valid != 0 }

// Touch returns the physical address of va, giving it a page if it was promised
// one, or 0 if the program may not use it so.
func Touch(va abi.Addr, write bool) abi.Addr {
	if va >= userEnd {
		return 0
	}
	e := lookup(va)
	if e == promised {
		e = fill(roundDown(va))
	}
	if e&user == 0 || write && e&writable == 0 {
		return 0
	}
	return e.page() + va%abi.PageSize
}

func fill(va abi.Addr) pte {
	memory.lock.Acquire(sched.RankMemory)
	e := leaf(va)
	if *e == promised { // unless another hart was first
		page := newPage()
		if end := riscv64.Image().DataEnd; va < end {
			copy(pageAt(page), pageAt(va)[:min(end-va, abi.PageSize)])
		}
		publish(e, entry(page, data))
	}
	filled := *e
	memory.lock.Release(sched.RankMemory)
	return filled
}

// Window returns the program's memory at va: n bytes, or up to the end of the
// page. It is empty if the program may not use it so.
func Window(va abi.Addr, n uint64, write bool) []byte {
	at := Touch(va, write)
	if at == 0 {
		return nil
	}
	return unsafe.Slice(riscv64.At[byte](at), min(n, uint64(abi.PageSize-va%abi.PageSize)))
}

// Copy moves b to the program's memory if out, and from it if not. It reports
// whether the program could have done so itself.
func Copy(va abi.Addr, b []byte, out bool) bool {
	for len(b) > 0 {
		w := Window(va, uint64(len(b)), out)
		if len(w) == 0 {
			return false
		} else if out {
			copy(w, b)
		} else {
			copy(b, w)
		}
		va, b = va+abi.Addr(len(w)), b[len(w):]
	}
	return true
}

// Load copies a T from the program's memory.
func Load[T any](va abi.Addr, to *T) bool { return Copy(va, riscv64.Bytes(to), false) }

// Store copies a T to the program's memory.
func Store[T any](va abi.Addr, from *T) bool { return Copy(va, riscv64.Bytes(from), true) }

// LoadName copies as much of a text of the program's as a Name holds.
func LoadName(va abi.Addr, length uint64, to *abi.Name) bool {
	to.Len = uint8(min(length, uint64(len(to.Bytes))))
	return Copy(va, to.Bytes[:to.Len], false)
}
