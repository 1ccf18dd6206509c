package harness

import (
	"regexp"
	"strings"
	"testing"
)

var Blanks = regexp.MustCompile(`[ \t]+`)

func WantInOrder(t *testing.T, r Result, texts []string) {
	t.Helper()
	rest := Blanks.ReplaceAllString(r.Stdout, " ")
	for _, text := range texts {
		var found bool
		if _, rest, found = strings.Cut(rest, text); !found {
			t.Fatalf("%q is missing or out of order in %v", text, r)
		}
	}
}

const TableHeading = "process  call  count  queue\n"

// MutexRows is the lecture's table for mutual exclusion.
const MutexRows = `main  CREATE_SEM(s)  1  ()
P1  WAIT(s)  0  ()
P2  WAIT(s)  -1  (P2)
P3  WAIT(s)  -2  (P2, P3)
P1  SIGNAL(s)  -1  (P3)
P4  WAIT(s)  -2  (P3, P4)
P2  SIGNAL(s)  -1  (P4)
P3  SIGNAL(s)  0  ()
P4  SIGNAL(s)  1  ()
`
