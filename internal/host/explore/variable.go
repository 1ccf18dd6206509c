package explore

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
)

// variable names the memory of an entry, if it can.
func (t teller) variable(e abi.Entry) string {
	if e.Flags&abi.OfMap != 0 {
		return "a map"
	}
	s, ok := t.program.SymbolAt(e.Addr)
	if !ok {
		return t.local(e)
	} else if strings.Contains(s.Name, "..") { // the compiler's own
		return ""
	}
	name := strings.TrimPrefix(s.Name[strings.LastIndex(s.Name, "/")+1:], "main.")
	if e.Addr != s.Addr {
		name += fmt.Sprintf(" (at byte %d)", e.Addr-s.Addr)
	}
	return name
}

var (
	// A declaration whose value could be, or point to, other memory does not match.
	declaration = regexp.MustCompile(`^(?:var ((?:\w+, )*\w+) [\w.]+|(?:var )?((?:\w+, )*\w+) :?= [-\w, .]+)\s*(?://.*)?$`)
	identifier  = regexp.MustCompile(`\w+`)
)

// local names a local variable that closures share. It has no symbol, but the
// line that first wrote its memory declares it, and the line of e mentions it.
func (t teller) local(e abi.Entry) string {
	m := declaration.FindStringSubmatch(t.program.Source(t.locate(t.firstWrites[e.Addr])))
	if m == nil {
		return ""
	}
	mentioned := identifier.FindAllString(t.program.Source(t.locate(e.PC)), -1)
	names := slices.DeleteFunc(strings.Split(m[1]+m[2], ", "), func(name string) bool { return !slices.Contains(mentioned, name) })
	if len(names) != 1 {
		return ""
	}
	return names[0]
}

func (r *run) firstWrites() map[abi.Addr]abi.Addr {
	first := map[abi.Addr]abi.Addr{}
	for _, s := range r.steps {
		for _, e := range s.entries {
			if e.Op == abi.OpWrite && first[e.Addr] == 0 {
				first[e.Addr] = e.PC
			}
		}
	}
	return first
}
