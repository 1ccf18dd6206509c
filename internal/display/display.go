// Package display makes a program's own names fit to print.
package display

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"pvos/internal/abi"
)

// Name returns n as it is if that is readable, and else as a Go string
// literal, so that no name can break a row in two or drive the terminal.
func Name(n abi.Name) string {
	s := n.String()
	if len(s) == len(n.Bytes) {
		s = strings.ToValidUTF8(s, "") // the kernel may have cut a character in two
	}
	return Text(s)
}

// Text is Name for any string.
func Text(s string) string {
	unreadable := func(r rune) bool { return !unicode.IsPrint(r) }
	if s == "" || !utf8.ValidString(s) || strings.ContainsFunc(s, unreadable) {
		return strconv.Quote(s)
	}
	return s
}

// Queue writes a queue as the lecture does, head first: (P3, P4).
func Queue(names []string) string { return "(" + strings.Join(names, ", ") + ")" }

// Abridge returns a list of no more than so many items. If some are left out, the last says how many.
func Abridge(items []string, most int) []string {
	if len(items) <= most {
		return items
	}
	shown := items[: most-1 : most-1]
	return append(shown, "and "+strconv.Itoa(len(items)-len(shown))+" more")
}

// Names tells apart things that have the same name. The zero value is ready.
type Names struct{ taken map[string]bool }

// Take returns name, or if that is taken the first free of name#2, name#3...
func (n *Names) Take(name string) string {
	if n.taken == nil {
		n.taken = map[string]bool{}
	}
	unique := name
	for i := 2; n.taken[unique]; i++ {
		unique = name + "#" + strconv.Itoa(i)
	}
	n.taken[unique] = true
	return unique
}

// Release frees a name that Take returned.
func (n *Names) Release(name string) { delete(n.taken, name) }

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Command writes words so that a shell reads them back as they are.
func Command(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
