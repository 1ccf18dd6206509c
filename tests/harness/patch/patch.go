// Package patch breaks a routine on purpose, so that a test can show that it notices.
package patch

import (
	"fmt"
	"strings"
)

// An Edit changes the text of one routine, in Go, assembly or Promela.
type Edit struct {
	header string
	pairs  []string
}

// In returns an Edit of the routine whose first line has header in it. Pairs
// are old and new text, and each replaces the first match.
func In(header string, pairs ...string) Edit { return Edit{header, pairs} }

// Apply returns text with the edit made, or says why it no longer fits.
func (e Edit) Apply(text string) (string, error) {
	before, rest, _ := strings.Cut(text, e.header)
	for i := 0; i < len(e.pairs); i += 2 {
		if body, _, _ := strings.Cut(rest, "\n}\n"); !strings.Contains(body, e.pairs[i]) {
			return "", fmt.Errorf("%q has no %q any more: change the edit to match", e.header, e.pairs[i])
		}
		rest = strings.Replace(rest, e.pairs[i], e.pairs[i+1], 1)
	}
	if len(e.pairs) == 0 {
		return text, nil
	}
	return before + e.header + rest, nil
}
