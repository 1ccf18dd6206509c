package lab

import (
	"strings"
	"testing"

	"pvos/internal/host/explore"
)

func TestHistory(t *testing.T) {
	const width = 40
	for _, c := range []struct{ name, remarks, want string }{
		{"a lone object needs no name", "main makes x = New(2)|ann calls Get()", "  on New(2)\n  ann  calls Get()\n"},
		{"a line is cut between two calls",
			"ann calls Put(1000001)|ann Put(1000001) returns|ann calls Put(1000002)|ann Put(1000002) returns|ann calls Put(1000003)|ann Put(1000003) returns",
			"  ann  …; Put(1000002); Put(1000003)\n"},
		{"of many objects, those that are named take two lines",
			"main makes A = Open(1000001, 100)|main makes B = Open(2, 0)|main makes C = Open(1000003, 100)|ann calls Total(A, C)",
			"  on A = Open(1000001, 100),\n     C = Open(1000003, 100)\n  ann  calls Total(A, C)\n"},
	} {
		var remarks []explore.Remark
		for remark := range strings.SplitSeq(c.remarks, "|") {
			who, text, _ := strings.Cut(remark, " ")
			remarks = append(remarks, explore.Remark{Who: who, Text: text})
		}
		if got := history(remarks, "", mostCalls, width); got != c.want {
			t.Errorf("%s: got\n%swant\n%s", c.name, got, c.want)
		}
	}
}
