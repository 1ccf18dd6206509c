// Package riscv64 is the processor: the stateword and the routines that save
// and load it, the way into and out of the kernel, TSL, and memory protection.
//
// The kernel runs in machine mode with interrupts off, at physical addresses.
// Processes run in user mode. There is no supervisor mode in between.
package riscv64

import (
	"math"
	"unsafe"

	"pvos/internal/abi"
)

// The integer registers that the kernel refers to, as indices of Frame.X.
const (
	RA = 1  // return address
	SP = 2  // stack pointer
	A0 = 10 // arguments and results
	A1 = 11
	A2 = 12
	A3 = 13
	A4 = 14
	A7 = 17 // which call
	G  = 27 // Go's current goroutine
)

// EcallSize is the length of the ecall instruction, in bytes.
const EcallSize = 4

// A Frame is the integer half of a stateword. The trap entry leaves one in the
// Core, because the kernel needs those registers for itself.
type Frame struct {
	X  [32]uint64 // X[0] is not a register
	PC abi.Addr

	// Whole is false after a kernel call. Go expects a call to destroy every
	// register but RA, SP and G, so only those and PC are kept, and A0 is the result.
	Whole bool
}

// A Stateword is all of a process that lives in the processor.
type Stateword struct {
	Frame
	F    [32]uint64
	FCSR uint64
}

// A Core is what the trap entry knows of its hart. In the kernel, G points to it.
type Core struct {
	// Go's prologues compare SP with the third word of what they take for a
	// goroutine. It stays zero, so they never ask for more stack.
	_ [4]uintptr

	Frame Frame // the process that was running

	Caller    abi.Addr // of its Stateword, which a Caller follows
	Outranked bool     // it must be preempted before it leaves the kernel

	stack                       abi.Addr
	onCall, onTrap, onOutranked Code
	direct                      [DirectCalls]Code
	never                       int64
}

// DirectCalls is how many calls, from number 0 on, have a place in the trap entry's table.
const DirectCalls = 4

// A Caller is what the trap entry knows of a process.
type Caller struct {
	Site   abi.Addr // where its last kernel call returns to in the program
	Direct uint8    // DirectCalls if it may use the table, and else 0
}

// StackSize is the size of a hart's kernel stack. Its lower half is kept for
// reporting a kernel panic, so that the upper half can still be read.
const StackSize = 32 << 10

// ArgumentRoom must be left at the top of a stack. A Go function may spill its
// arguments above the stack pointer that it is called with.
const ArgumentRoom = 64

// Code is the entry address of a Go function.
type Code uintptr

// CodeOf returns the address at which assembly can call the function f with
// its arguments in A0 and up.
func CodeOf[F any](f F) Code { return **(**Code)(unsafe.Pointer(&f)) }

// SetFunc is *to = f for a top-level function, without the write barrier.
func SetFunc[F any](to *F, f F) { *(*uintptr)(unsafe.Pointer(to)) = *(*uintptr)(unsafe.Pointer(&f)) }

// OnCall sets the function that serves kernel calls. It gets the Core, the
// caller's A1 to A4 and then its A0, and returns the new A0.
func (c *Core) OnCall(f Code) { c.onCall = f }

// OnDirectCalls fills in the table. Its functions get the Core, the caller's A1
// and the greatest int64. If one leaves Outranked set, outranked gets its result.
func (c *Core) OnDirectCalls(table [DirectCalls]Code, outranked Code) {
	c.direct, c.onOutranked, c.never = table, outranked, math.MaxInt64
}

// At returns the T at a physical address.
func At[T any](a abi.Addr) *T { return *(**T)(unsafe.Pointer(&a)) }

// Bytes returns the memory that p points to.
func Bytes[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// Image returns the header that the host put before the kernel's code.
func Image() *abi.Header { return At[abi.Header](abi.RAMBase) }
