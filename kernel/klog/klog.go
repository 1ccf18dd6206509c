// Package klog prints from kernel code.
package klog

import "unsafe"

// Sink takes a finished line. The console sets it.
var Sink func(line *Line)

// A Line is a message being put together. What does not fit is left out.
type Line struct {
	n    int
	text [320]byte
}

// Text appends s.
func (l *Line) Text(s string) { l.n += copy(l.text[l.n:len(l.text)-1], s) }

// Number appends v in the given base.
func (l *Line) Number(v, base uint64) {
	if v >= base {
		l.Number(v/base, base)
	}
	l.Text("0123456789abcdef"[v%base:][:1])
}

// Int appends v in decimal.
func (l *Line) Int(v int64) {
	if v < 0 {
		l.Text("-")
		v = -v
	}
	l.Number(uint64(v), 10)
}

// Bytes returns the line so far.
func (l *Line) Bytes() []byte { return l.text[:l.n] }

// String does so too. It changes when l does.
func (l *Line) String() string { return unsafe.String(&l.text[0], l.n) }

// End returns the line with its newline, and begins the next.
func (l *Line) End() []byte {
	line := l.text[:l.n+1]
	line[l.n], l.n = '\n', 0
	return line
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
			l.Text(" ")
		}
		l.value(operands[i])
	}
	// The compiler cannot see that Sink keeps no pointer, and would allocate the line.
	address := uintptr(unsafe.Pointer(&l))
	Sink(*(**Line)(unsafe.Pointer(&address)))
}

// A package's init runs in user mode, where a lab may try its kernel code too.
func init() { Sink = func(l *Line) { print(string(l.End())) } }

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
		l.Text("nil")
		return
	}
	var n uint64
	copy((*[8]byte)(unsafe.Pointer(&n))[:], unsafe.Slice((*byte)(o.at), o.size()))
	switch kind, spare := o.of.kind&31, 64-8*o.size(); {
	case kind == kindString:
		l.Text(*(*string)(o.at))
	case kind == kindPointer:
		l.Text("0x")
		l.Number(uint64(uintptr(o.at)), 16)
	case kind == kindBool:
		l.Text([...]string{"false", "true"}[n&1])
	case kind <= kindLastInt:
		l.Int(int64(n<<spare) >> spare)
	case kind <= kindLastUint:
		l.Number(n, 10)
	default:
		l.Text("?")
	}
}

// size returns the bytes of an operand that is a number, and else 0.
func (o operand) size() uintptr {
	if o.of.kind&31 > kindLastUint {
		return 0
	}
	return o.of.size
}
