// Package atomic takes the place of sync/atomic in the kernel's packages when
// harts take turns, so that another hart can have a turn before each operation.
package atomic

import (
	"sync/atomic"
	"unsafe"

	"pvos/internal/abi"
)

// Before and After see each operation, which returns to pc. They are nil in user
// mode, which has its own copy of all variables and runs TSL too.
var (
	Before func(at abi.Addr)
	After  func(op abi.TurnOp, at abi.Addr, size uintptr, old, left uint64, pc abi.Addr)
)

type operation uint8

const (
	load operation = iota
	store
	swap
	add
	and
	or
	compareAndSwap
)

type integer interface {
	~int32 | ~uint32 | ~int64 | ~uint64 | ~uintptr
}

func apply[T integer](o operation, x *T, v, expected T) (old T) {
	return T(perform(o, unsafe.Pointer(x), unsafe.Sizeof(v), uint64(v), uint64(expected)))
}

//go:noinline
func perform(o operation, x unsafe.Pointer, size uintptr, v, expected uint64) (old uint64) {
	if Before != nil {
		Before(abi.Addr(uintptr(x)))
	}
	mask := ^uint64(0) >> (64 - 8*size)
	var left uint64
	for done := false; !done; {
		if size == 4 {
			old = uint64(atomic.LoadUint32((*uint32)(x)))
		} else {
			old = atomic.LoadUint64((*uint64)(x))
		}
		left = mask & [...]uint64{load: old, store: v, swap: v, add: old + v, and: old & v, or: old | v, compareAndSwap: v}[o]
		if o == load || o == compareAndSwap && old != expected&mask {
			left, o, done = old, load, true
		} else if size == 4 {
			done = atomic.CompareAndSwapUint32((*uint32)(x), uint32(old), uint32(left))
		} else {
			done = atomic.CompareAndSwapUint64((*uint64)(x), old, left)
		}
	}
	if After != nil {
		After(abi.TurnLoad+abi.TurnOp(min(o, swap)), abi.Addr(uintptr(x)), size, old, left, caller())
	}
	return old
}

// A word is each of the integer types.
type word[T integer] struct{ v T }

func (w *word[T]) Load() T      { return apply(load, &w.v, 0, 0) }
func (w *word[T]) Store(v T)    { apply(store, &w.v, v, 0) }
func (w *word[T]) Swap(v T) T   { return apply(swap, &w.v, v, 0) }
func (w *word[T]) Add(v T) T    { return apply(add, &w.v, v, 0) + v }
func (w *word[T]) And(mask T) T { return apply(and, &w.v, mask, 0) }
func (w *word[T]) Or(mask T) T  { return apply(or, &w.v, mask, 0) }

func (w *word[T]) CompareAndSwap(old, v T) bool { return apply(compareAndSwap, &w.v, v, old) == old }

// The rest is as in sync/atomic.
type (
	Int32   = word[int32]
	Uint32  = word[uint32]
	Int64   = word[int64]
	Uint64  = word[uint64]
	Uintptr = word[uintptr]
	Bool    struct{ v uint32 }
)

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

func (b *Bool) Load() bool                      { return LoadUint32(&b.v) != 0 }
func (b *Bool) Store(v bool)                    { StoreUint32(&b.v, bit(v)) }
func (b *Bool) Swap(v bool) bool                { return SwapUint32(&b.v, bit(v)) != 0 }
func (b *Bool) CompareAndSwap(old, v bool) bool { return CompareAndSwapUint32(&b.v, bit(old), bit(v)) }

func LoadInt32(x *int32) int32                        { return apply(load, x, 0, 0) }
func StoreInt32(x *int32, v int32)                    { apply(store, x, v, 0) }
func SwapInt32(x *int32, v int32) int32               { return apply(swap, x, v, 0) }
func AddInt32(x *int32, v int32) int32                { return apply(add, x, v, 0) + v }
func AndInt32(x *int32, v int32) int32                { return apply(and, x, v, 0) }
func OrInt32(x *int32, v int32) int32                 { return apply(or, x, v, 0) }
func CompareAndSwapInt32(x *int32, old, v int32) bool { return apply(compareAndSwap, x, v, old) == old }

func LoadUint32(x *uint32) uint32           { return apply(load, x, 0, 0) }
func StoreUint32(x *uint32, v uint32)       { apply(store, x, v, 0) }
func SwapUint32(x *uint32, v uint32) uint32 { return apply(swap, x, v, 0) }
func AddUint32(x *uint32, v uint32) uint32  { return apply(add, x, v, 0) + v }
func AndUint32(x *uint32, v uint32) uint32  { return apply(and, x, v, 0) }
func OrUint32(x *uint32, v uint32) uint32   { return apply(or, x, v, 0) }
func CompareAndSwapUint32(x *uint32, old, v uint32) bool {
	return apply(compareAndSwap, x, v, old) == old
}

func LoadInt64(x *int64) int64                        { return apply(load, x, 0, 0) }
func StoreInt64(x *int64, v int64)                    { apply(store, x, v, 0) }
func SwapInt64(x *int64, v int64) int64               { return apply(swap, x, v, 0) }
func AddInt64(x *int64, v int64) int64                { return apply(add, x, v, 0) + v }
func AndInt64(x *int64, v int64) int64                { return apply(and, x, v, 0) }
func OrInt64(x *int64, v int64) int64                 { return apply(or, x, v, 0) }
func CompareAndSwapInt64(x *int64, old, v int64) bool { return apply(compareAndSwap, x, v, old) == old }

func LoadUint64(x *uint64) uint64           { return apply(load, x, 0, 0) }
func StoreUint64(x *uint64, v uint64)       { apply(store, x, v, 0) }
func SwapUint64(x *uint64, v uint64) uint64 { return apply(swap, x, v, 0) }
func AddUint64(x *uint64, v uint64) uint64  { return apply(add, x, v, 0) + v }
func AndUint64(x *uint64, v uint64) uint64  { return apply(and, x, v, 0) }
func OrUint64(x *uint64, v uint64) uint64   { return apply(or, x, v, 0) }
func CompareAndSwapUint64(x *uint64, old, v uint64) bool {
	return apply(compareAndSwap, x, v, old) == old
}

func LoadUintptr(x *uintptr) uintptr            { return apply(load, x, 0, 0) }
func StoreUintptr(x *uintptr, v uintptr)        { apply(store, x, v, 0) }
func SwapUintptr(x *uintptr, v uintptr) uintptr { return apply(swap, x, v, 0) }
func AddUintptr(x *uintptr, v uintptr) uintptr  { return apply(add, x, v, 0) + v }
func AndUintptr(x *uintptr, v uintptr) uintptr  { return apply(and, x, v, 0) }
func OrUintptr(x *uintptr, v uintptr) uintptr   { return apply(or, x, v, 0) }
func CompareAndSwapUintptr(x *uintptr, old, v uintptr) bool {
	return apply(compareAndSwap, x, v, old) == old
}
