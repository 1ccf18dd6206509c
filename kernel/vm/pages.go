package vm

import (
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/sched"
)

// The program's pages grow up from the image, and page tables down from the end
// of RAM. No page is ever both, so a stray write cannot become a mapping.
var memory struct {
	lock                     sched.Lock
	start, next, tables, end abi.Addr
	free                     pageList
	used                     int
	links                    abi.Addr // an array of pageLists, one for each page of RAM
	root                     abi.Addr
	unused                   abi.Addr // virtual addresses from here on were never given out
}

// A pageList is the number of its first page, or 0. The links lie outside the
// pages, which another hart may write until it has flushed its TLB.
type pageList uint32

const linkSize = 4

func (l pageList) rest() *pageList { return riscv64.At[pageList](memory.links + linkSize*abi.Addr(l)) }

func (l *pageList) push(page abi.Addr) {
	first := pageList((page - abi.RAMBase) / abi.PageSize)
	*first.rest(), *l = *l, first
}

func (l *pageList) pop() abi.Addr {
	first := *l
	*l = *first.rest()
	return abi.RAMBase + abi.Addr(first)*abi.PageSize
}

func pageAt(a abi.Addr) []byte { return riscv64.At[[abi.PageSize]byte](a)[:] }

func newPage() (page abi.Addr) {
	if memory.free != 0 {
		page = memory.free.pop()
	} else {
		needRoom()
		page = memory.next
		memory.next += abi.PageSize
	}
	memory.used++
	clear(pageAt(page))
	return page
}

func newTable() abi.Addr {
	needRoom()
	memory.tables -= abi.PageSize
	return memory.tables
}

func needRoom() {
	if memory.next >= memory.tables {
		var l console.Line
		l.Text("out of memory: the program has used all ").Number(uint64(memory.end-abi.RAMBase)>>20, 10)
		l.Text(" MiB of RAM; let it keep less, or give it more with -mem").Abort(sched.Here())
	}
}

// publish sets an entry after what it points to, for the other harts' sake.
func publish(e *pte, to pte) { atomic.StoreUint64((*uint64)(e), uint64(to)) }

// Usage returns the pages that the program has, and the bytes that it can have.
func Usage() (pages int, limit uint64) { return memory.used, uint64(memory.end - memory.start) }

// Gap returns the stretch of RAM that has never been used, and the end of RAM.
func Gap() (from, to, end abi.Addr) { return memory.next, memory.tables, memory.end }
