package explore

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
	"pvos/internal/host/subject"
)

// nameAll names the actors and the kernel's objects. Of two with one name, the
// second is name#2.
func (t *teller) nameAll() {
	var processes, objects display.Names
	uses := map[abi.Addr]bool{}
	for _, s := range t.steps[1:] {
		uses[s.first().Addr] = true
	}
	t.heads[abi.ClockActor], t.heads[abi.MainActor] = Head{Name: "the clock"}, Head{Name: processes.Take("main")}
	for _, n := range t.named {
		if a, ok := t.byProc[n.handle]; ok && n.by == abi.CallClaim {
			t.heads[a] = Head{Name: processes.Take(display.Name(n.name))}
		} else if n.by != abi.CallClaim && n.by != abi.CallAdopt && uses[n.handle] {
			t.objects[n.handle] = objects.Take(display.Name(n.name))
		}
	}
	if t.setup.tests {
		t.nameTest()
	}
}

// head returns an actor's name. A goroutine has the number that Go gives it, as in
// a traceback or a deadlock report, and the line that started it.
func (t *teller) head(id abi.Actor) Head {
	if h, ok := t.heads[id]; ok || int(id) >= len(t.actors) {
		return h
	}
	born := t.actors[id].born
	if born == nil {
		return Head{Name: fmt.Sprint("goroutine ", id)}
	}
	h := Head{Name: fmt.Sprint("goroutine ", born.Value)}
	if at := t.locate(born.PC); at.Own {
		h.Detail = "(" + shortPlace(at) + ")"
	}
	return h
}

func (t *teller) name(id abi.Actor) string {
	h := t.head(id)
	return strings.TrimSpace(h.Name + " " + h.Detail)
}

func shortPlace(at image.Location) string {
	return fmt.Sprintf("%s:%d", display.Text(filepath.Base(at.File)), at.Line)
}

func (t *teller) object(handle abi.Addr) string { return cmp.Or(t.objects[handle], "?") }

// candidates returns what the program's line may have meant by an entry.
func (t *teller) candidates(e abi.Entry) []subject.Subject {
	frames := t.program.Frames(e.PC - 1)
	own := slices.IndexFunc(frames, func(l image.Location) bool { return l.Own })
	if own < 0 {
		return nil
	}
	kind := subject.Call
	switch {
	case own > 0 || e.Inside != 0:
	case e.Flags&abi.OfMap != 0:
		kind = subject.Map
	case e.Op == abi.OpRead:
		kind = subject.Read
	case e.Op == abi.OpWrite:
		kind = subject.Write
	case e.Op == abi.OpSync && abi.SyncSend <= e.Sync && e.Sync <= abi.SyncLen:
		kind = subject.Channel
	}
	all := t.subjects.At(frames[own], kind)
	if kind == subject.Call {
		// A deferred call is made from the line at which its function ends.
		called, _ := t.function(e)
		return slices.DeleteFunc(all, func(s subject.Subject) bool { return s.Verb != called })
	}
	if kind == subject.Read || kind == subject.Write {
		global, _, _ := strings.Cut(t.global(e.Addr), " ")
		return slices.DeleteFunc(all, func(s subject.Subject) bool {
			return s.Global != "" && s.Global != global[strings.LastIndex(global, ".")+1:]
		})
	}
	return all
}

// global names memory that is part of a package's variable.
func (t *teller) global(at abi.Addr) string {
	s, ok := t.program.SymbolAt(at)
	if !ok || strings.Contains(s.Name, "..") { // the compiler's own
		return ""
	}
	name := strings.TrimPrefix(s.Name[strings.LastIndex(s.Name, "/")+1:], "main.")
	if at != s.Addr {
		name += fmt.Sprintf(" (at byte %d)", at-s.Addr)
	}
	return name
}

// A use is a place in the code, and what is done there.
type use struct {
	pc abi.Addr
	op abi.Op
}

// usesOf returns an entry for each place in the program's own code that used an address.
func (t *teller) usesOf(address abi.Addr) []abi.Entry {
	if t.uses == nil {
		t.uses, t.sites = map[abi.Addr][]abi.Entry{}, map[use]bool{}
		for _, s := range t.steps[1:min(len(t.steps), mostTold)] {
			for _, e := range s.entries {
				same := func(other abi.Entry) bool { return other.PC == e.PC && other.Op == e.Op }
				if e.Op != 0 && e.Op <= abi.OpOnce && e.Flags&abi.InLibrary == 0 && !slices.ContainsFunc(t.uses[e.Addr], same) {
					t.uses[e.Addr], t.sites[use{e.PC, e.Op}] = append(t.uses[e.Addr], e), true
				}
			}
		}
	}
	return t.uses[address]
}

// variable names what an entry acts on, or returns "".
func (t *teller) variable(e abi.Entry) string { return t.subject(e).Text }

// subject returns what an entry acts on, if that is known. Where its line offers several,
// other lines that use the same address decide, or else the order of the code.
func (t *teller) subject(e abi.Entry) subject.Subject {
	offered := t.candidates(e)
	var elsewhere subject.Subject
	if len(offered) != 1 || offered[0].Text == "" {
		for _, other := range t.usesOf(e.Addr) {
			// A struct and its first field have one address.
			if other.PC == e.PC || other.Size != e.Size || other.Flags&abi.OfMap != e.Flags&abi.OfMap {
				continue
			}
			known := t.candidates(other)
			if one := t.inOrder(other, known); one.Text != "" {
				known, elsewhere = []subject.Subject{one}, cmp.Or(elsewhere, blur(one, []subject.Subject{{Key: one.Key}}))
			}
			fitting := slices.DeleteFunc(slices.Clone(offered), func(s subject.Subject) bool {
				return s.Text == "" || !slices.ContainsFunc(known, func(k subject.Subject) bool { return k.Key == s.Key })
			})
			if len(fitting) > 0 && !slices.ContainsFunc(fitting, func(s subject.Subject) bool { return s.Key != fitting[0].Key }) {
				offered = []subject.Subject{blur(fitting[0], fitting)}
				break
			}
		}
	}
	for _, s := range []subject.Subject{t.inOrder(e, offered), elsewhere, {Text: t.global(e.Addr)}} {
		if s.Text != "" {
			s.Text = display.Text(s.Text)
			return s
		}
	}
	return subject.Subject{}
}

// inOrder picks a line's only name, or the n-th for its n-th access if there are as many of each.
func (t *teller) inOrder(e abi.Entry, offered []subject.Subject) (none subject.Subject) {
	if len(offered) == 1 {
		return offered[0]
	} else if e.Flags&abi.OfSelect != 0 || len(offered) == 0 {
		return none
	}
	line := t.locate(e.PC)
	var places []abi.Addr
	for site := range t.sites {
		if site.op != e.Op {
			continue
		} else if at := t.locate(site.pc); at.File == line.File && at.Line == line.Line {
			places = append(places, site.pc)
		}
	}
	slices.Sort(places)
	if i := slices.Index(places, e.PC); i >= 0 && len(places) == len(offered) {
		return blur(offered[i], offered)
	}
	return none
}

// blur leaves out the index of an element that could be taken for one of some others.
func blur(s subject.Subject, others []subject.Subject) subject.Subject {
	rival := func(other subject.Subject) bool { return other.Key == s.Key && other.Text != s.Text }
	if name, isElement := strings.CutSuffix(s.Key, "[]"); isElement && slices.ContainsFunc(others, rival) {
		if before, _, ok := strings.Cut(s.Text, name+"["); ok {
			s.Text = before + name + "[…]"
		}
	}
	return s
}

var lockMethods = map[abi.Sync]string{abi.SyncLock: "Lock", abi.SyncUnlock: "Unlock", abi.SyncRLock: "Lock", abi.SyncRUnlock: "Unlock"}

// function names the function of Go's or a library's that the program called to
// bring an entry about: by its last word, and in full.
func (t *teller) function(e abi.Entry) (short, full string) {
	frames := t.program.Frames(e.PC - 1)
	if own := slices.IndexFunc(frames, func(l image.Location) bool { return l.Own }); own > 0 { // it was inlined
		full = frames[own-1].Func
	} else if fn, ok := t.program.SymbolAt(e.Inside.Addr()); ok && e.Inside != 0 {
		full = fn.Name
	} else if fn, ok := t.program.Callee(e.PC); ok {
		full = fn.Name
	} else { // through an interface
		full = lockMethods[e.Sync]
	}
	if open, end := strings.Index(full, "["), strings.LastIndex(full, "]"); open >= 0 && end > open {
		full = full[:open] + full[end+1:]
	}
	full, _, _ = strings.Cut(full[strings.LastIndex(full, "/")+1:], "-")
	full, _, _ = strings.Cut(full, ".gowrap") // what a library's go statement starts
	full = strings.NewReplacer("(*", "", ")", "", ".abi0", "").Replace(full)
	return full[strings.LastIndex(full, ".")+1:], full
}
