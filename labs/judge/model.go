package judge

import (
	"encoding/binary"
	"slices"
	"unsafe"
)

// A Model states the rules for one of the student's objects. It is a pointer to
// all that the rules remember, which must be a plain value, with no slice or map:
// the judge copies and compares it. List and Call.Stage help with that.
type Model[State comparable] interface {
	*State

	// Allow returns "" if the event may happen now, and takes note of it. If not,
	// it returns the fact that forbids it, to follow "though".
	Allow(e Event) (whyNot string)
}

// An Actor is a Model whose calls take effect at moments that cannot be seen,
// as Put does somewhere between its call and its return. The student's code is
// right if some choice of those moments makes every event allowed.
type Actor interface {
	// Act has the pending call of e take its next effect now, and reports
	// whether it could. It must raise the call's Stage. Another's being called
	// must not stop it.
	Act(e Event) bool
}

// A Kind is what an Event tells of its call.
type Kind uint8

// The kinds. To allow Waits is to say that the call need not go on.
const (
	Called  Kind = iota + 1
	Begins       // its callback does
	Ends         // its callback does
	Returns      //
	Waits        // nothing can run, and the call has not returned and is not in a slow callback
	lull         // stands for a Waits of each such call
)

// An Event is something that a call was seen to do.
type Event struct {
	Kind Kind
	*Call
	Value   any     // the result, or the callback's argument
	Pending []*Call // the object's calls that are under way, oldest first, this one included
	Lull    int     // how many lulls have begun

	number int // among the scene's events, from 1
}

// Count returns how many of the pending calls are of op.
func (e Event) Count(op string) (n int) {
	for _, c := range e.Pending {
		if c.Op == op {
			n++
		}
	}
	return n
}

// Find returns the oldest pending call of op that is at stage, or nil.
func (e Event) Find(op string, stage Stage) *Call {
	for _, c := range e.Pending {
		if c.Op == op && c.Stage() == stage {
			return c
		}
	}
	return nil
}

// A Stage is how far a pending call has come, in the model's own terms, from 0.
type Stage uint16

// Stage returns what SetStage set.
func (c *Call) Stage() Stage { return Stage(c.object.notes.At(c.by.number) & 0xffff) }

// SetStage may be called for any pending call.
func (c *Call) SetStage(stage Stage) {
	o, i := c.object, c.by.number
	o.notes.Set(i, o.notes.At(i)&^0xffff|int(stage))
}

// Want says what the call has to return.
func (c *Call) Want(result any) {
	text := show(result)
	if c.wants == nil {
		c.wants = []string{text}
	} else if !slices.Contains(c.wants, text) {
		c.wants = append(c.wants, text)
	}
	c.object.notes.Set(c.by.number, (slices.Index(c.wants, text)+1)<<16|int(c.Stage()))
}

func (c *Call) wanted() (result string, ok bool) {
	if i := c.object.notes.At(c.by.number) >> 16; i > 0 {
		return c.wants[i-1], true
	}
	return "", false
}

// A List is a list of ints that is a plain value, as a Model needs.
type List struct{ words string }

const wordSize = 8

// copied counts the bytes of the Lists that were made in the present search.
var copied int

// splice puts some words in place of the elements from i up to j.
func (l *List) splice(i, j int, words string) {
	l.words = l.words[:i*wordSize] + words + l.words[j*wordSize:]
	copied += len(l.words)
}

// Len returns the length.
func (l List) Len() int { return len(l.words) / wordSize }

// At returns an element, or 0 beyond the end.
func (l List) At(i int) int {
	if i >= l.Len() {
		return 0
	}
	return int(binary.LittleEndian.Uint64([]byte(l.words[i*wordSize:][:wordSize])))
}

// Set changes an element. It lengthens the list with zeros if need be.
func (l *List) Set(i, v int) {
	for l.Len() <= i {
		l.Push(0)
	}
	l.splice(i, i+1, word(v))
}

// Insert puts v before element i.
func (l *List) Insert(i, v int) { l.splice(i, i, word(v)) }

// Push puts v at the end.
func (l *List) Push(v int) { l.Insert(l.Len(), v) }

// Remove takes out an element, and returns it.
func (l *List) Remove(i int) int {
	v := l.At(i)
	l.splice(i, i+1, "")
	return v
}

func word(v int) string {
	b := new([wordSize]byte)
	binary.LittleEndian.PutUint64(b[:], uint64(v))
	return unsafe.String(&b[0], wordSize) // a conversion would cost a trap under the explorer
}
