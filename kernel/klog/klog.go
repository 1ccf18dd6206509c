// Package klog prints from kernel code.
package klog

import "unsafe"

// Sink takes a finished line. The console sets it.
var Sink func(line *Line)

// A Line is text of a bounded length.
type Line struct {
	Len   int
	Bytes [200]byte
}

// Print writes its operands on a line of standard error, with blanks between
// them: strings, booleans, integers of any type, and pointers as addresses.
//
//	klog.Print("hart", h.ID, "count", s.Count)
//
// It allocates nothing, and takes none of the kernel's locks, so any may be held.
func Print(operands ...any) {
	var l Line
	for i := range operands {
		if i > 0 {
			l.text(" ")
		}
		l.value(operands[i])
	}
	l.Bytes[l.Len] = '\n'
	l.Len++
	// The compiler cannot see that Sink keeps no pointer, and would allocate the line.
	address := uintptr(unsafe.Pointer(&l))
	Sink(*(**Line)(unsafe.Pointer(&address)))
}

// A package's init runs in user mode, where a lab may try its kernel code too.
func init() { Sink = func(l *Line) { print(unsafe.String(&l.Bytes[0], l.Len)) } }

// An operand is an interface value, as far as Go's ABI lays it out. Package
// reflect would say the same, but needs the runtime.
type operand struct {
	of *struct {
		size uintptr
		_    [15]byte
		kind uint8
	}
	at unsafe.Pointer
}

// The values of reflect.Kind.
const (
	kindBool, kindLastInt, kindLastUint = 1, 6, 12
	kindPointer, kindString             = 22, 24
)

func (l *Line) value(v any) {
	o := *(*operand)(unsafe.Pointer(&v))
	if o.of == nil {
		l.text("nil")
		return
	}
	var n uint64
	copy((*[8]byte)(unsafe.Pointer(&n))[:], unsafe.Slice((*byte)(o.at), o.size()))
	switch kind, spare := o.of.kind&31, 64-8*o.size(); {
	case kind == kindString:
		l.text(*(*string)(o.at))
	case kind == kindPointer:
		l.text("0x")
		l.number(uint64(uintptr(o.at)), 16)
	case kind == kindBool:
		l.text([...]string{"false", "true"}[n&1])
	case kind <= kindLastInt && int64(n<<spare) < 0:
		l.text("-")
		l.number(uint64(-(int64(n<<spare) >> spare)), 10)
	case kind <= kindLastUint:
		l.number(n, 10)
	default:
		l.text("?")
	}
}

// size returns the bytes of an operand that is a number, and else 0.
func (o operand) size() uintptr {
	if o.of.kind&31 > kindLastUint {
		return 0
	}
	return o.of.size
}

func (l *Line) text(s string) { l.Len += copy(l.Bytes[l.Len:len(l.Bytes)-1], s) }

func (l *Line) number(n, base uint64) {
	if n >= base {
		l.number(n/base, base)
	}
	l.text("0123456789abcdef"[n%base:][:1])
}
