package judge

import (
	"fmt"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/sys"
)

// A Call is one call of the student's code, from before it is made.
type Call struct {
	Op   string
	Args []any
	Note any // for the model; no message shows it

	object *Object
	run    func(*Call) any
	text   string
	slow   bool
	lag    uint8 // if not 0, at that kernel call its process lets all others go first
	by     *process

	// What happened, as the processes record it.
	burst     int // how many lulls came before it was made
	callback  string
	callbacks int
	gate      sys.Sem // at which its slow callback waits
	held      bool    // it is there
	returned  int     // the lull that followed its return, from 1

	// Where in its object's history it did so, from 1.
	begun, ended int

	wants []string // the results that the model has considered
}

// Call prepares a call for Scene.Do. run makes it, and returns its result or
// nil. op and args are for the model, and for messages.
func (o *Object) Call(op string, run func(*Call) any, args ...any) *Call {
	return &Call{Op: op, Args: args, object: o, run: run}
}

// Plain is Call for a function that has no result and no callback.
func (o *Object) Plain(op string, run func(), args ...any) *Call {
	return o.Call(op, func(*Call) any { run(); return nil }, args...)
}

// With sets the Note.
func (c *Call) With(note any) *Call {
	c.Note = note
	return c
}

// Slow makes the callback, if slow is true, last until the scenario ends it.
func (c *Call) Slow(slow bool) *Call {
	c.slow = slow
	return c
}

// Callback is the body of the function that the call hands to the student's
// code. arg is what that passed to it, or nil.
func (c *Call) Callback(name string, arg any) {
	s := c.object.scene
	c.callback = name + "(" + show(arg) + ")"
	c.callbacks++
	Require(c.callbacks == 1, "%s's %v called %s a second time", c.Who(), c, name)
	tell(c.callback+" begins", false)
	s.record(Event{Kind: Begins, Call: c, Value: arg})
	if c.slow {
		c.gate, c.held = s.semaphore("slow "+name), true
		s.await(c.gate)
		s.discard(c.gate)
	}
	tell(c.callback+" ends", true)
	s.record(Event{Kind: Ends, Call: c})
}

// perform is called by the call's process.
func (c *Call) perform() {
	s := c.object.scene
	remark(fit("calls "+c.text), true, c.lag)
	c.burst = s.lulls
	s.record(Event{Kind: Called, Call: c})
	result := c.run(c)
	c.returned = s.lulls + 1
	if result == nil {
		tell(c.text+" returns", false)
	} else {
		tell(c.text+" returns "+show(result), false)
	}
	s.record(Event{Kind: Returns, Call: c, Value: result})
}

// Who names the process that makes the call.
func (c *Call) Who() string { return c.by.name }

// Int returns an argument that is an int.
func (c *Call) Int(i int) int { return c.Args[i].(int) }

// Before reports whether c had gone as far as it could by the time that d was
// made. Only then must the student's code know which came first.
func (c *Call) Before(d *Call) bool { return c.burst < d.burst }

// Lulls returns how many lulls had passed when the call was made.
func (c *Call) Lulls() int { return c.burst }

// Begun reports whether, at the event being judged, the callback has begun.
func (c *Call) Begun() bool { return c.begun != 0 && c.begun <= c.object.now }

// Ended reports whether it has ended too.
func (c *Call) Ended() bool { return c.ended != 0 && c.ended <= c.object.now }

func (c *Call) String() string { return c.text }

func (c *Call) describe() string {
	text := c.Op + "("
	if c.object.scene.several && c.object.name != "" {
		text = c.object.name + "." + text
	}
	for i, arg := range c.Args {
		if i > 0 {
			text += ", "
		}
		text += show(arg)
	}
	return text + ")"
}

// show writes a value as Go source would, and nil as nothing.
func show(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case int:
		return strconv.Itoa(v)
	case bool:
		return strconv.FormatBool(v)
	case string:
		return Quote(v)
	case fmt.Stringer:
		return v.String()
	}
	return fmt.Sprint(v)
}

// Quote is strconv.Quote, but much faster under the explorer, which looks into each call of a library.
func Quote(text string) string {
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '"' || b == '\\' {
			return strconv.Quote(text)
		}
	}
	return `"` + text + `"`
}

// Remark puts a row for the calling process in the story of a scenario that is written out.
func Remark(text string) { tell(text, false) }

// tell puts a row in the explorer's story. If it is a step, the others may run first.
func tell(text string, step bool) { remark(fit(text), step, 0) }

// fit takes the middle out of what is too long for a remark, since the end says what came of it.
func fit(text string) string {
	const gap, end = "…", 24
	if room := len(abi.Name{}.Bytes); len(text) > room {
		head, tail := text[:room-len(gap)-end], text[len(text)-end:]
		if from, to := strings.LastIndexByte(head, ' '), strings.IndexByte(tail, ' '); from >= len(head)/2 && to >= 0 {
			head, tail = head[:from+1], tail[to:] // a number that was cut would be another
		}
		text = strings.ToValidUTF8(head+gap+tail, "")
	}
	return text
}

// remark is logged, because the explorer has a probe on it.
//
//go:noinline
func remark(text string, step bool, lag uint8) {}
