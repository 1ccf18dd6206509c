package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Table is a story laid out with a lane for each who takes part.
type Table struct {
	Heads []Head
	Rows  []Row
}

// A Head says whose a lane is.
type Head struct{ Name, Detail string }

// A Row is one thing that one of them does.
type Row struct {
	Lane                  int // an index into Heads
	Action, Place, Source string
}

const (
	mostAction  = 36 // characters
	leastSource = 16
	margin      = "  "
)

func length(s string) int { return utf8.RuneCountInString(s) }

// Clip cuts s to a width, and marks the cut.
func Clip(s string, width int) string {
	if length(s) <= width {
		return s
	}
	return string([]rune(s)[:max(width-1, 0)]) + "…"
}

// Draw fits the table to a width. An action may reach into the lanes to its right,
// which are empty in its row. If that is still too wide, each row names its actor.
func (t Table) Draw(width int) string {
	if len(t.Rows) == 0 {
		return ""
	}
	var head, action, place, source int
	for _, h := range t.Heads {
		head = max(head, length(h.Name), length(h.Detail))
	}
	for _, r := range t.Rows {
		action, place, source = max(action, min(length(r.Action), mostAction)), max(place, length(r.Place)), max(source, length(r.Source))
	}
	// span is how wide the lanes are in all, if each is so wide.
	span := func(lane int) int {
		span := (len(t.Heads)-1)*lane + head
		for _, r := range t.Rows {
			span = max(span, r.Lane*lane+min(length(r.Action), mostAction))
		}
		return span
	}
	room := width - 3*len(margin) - place
	lane := max(action, head) + len(margin)
	for lane > head+len(margin) && span(lane)+source > room {
		lane--
	}

	var b strings.Builder
	line := func(left string, leftWidth int, r Row) {
		text := fmt.Sprintf("%s%-*s%s%-*s%s%s", margin, leftWidth, left, margin, place, r.Place, margin, r.Source)
		b.WriteString(Clip(strings.TrimRight(text, " "), width) + "\n")
	}
	if span(lane)+min(source, leastSource) > room {
		head = length(slices.MaxFunc(t.Heads, func(a, b Head) int { return cmp.Compare(length(a.Name), length(b.Name)) }).Name)
		head = min(head, width/4)
		action = max(min(action, room-head-len(margin)), leastSource)
		for _, r := range t.Rows {
			line(fmt.Sprintf("%-*s%s%s", head, Clip(t.Heads[r.Lane].Name, head), margin, Clip(r.Action, action)), head+len(margin)+action, r)
		}
		return b.String()
	}
	var names, details string
	for _, h := range t.Heads {
		names, details = names+fmt.Sprintf("%-*s", lane, h.Name), details+fmt.Sprintf("%-*s", lane, h.Detail)
	}
	if line(names, 0, Row{}); strings.TrimSpace(details) != "" {
		line(details, 0, Row{})
	}
	for _, r := range t.Rows {
		line(strings.Repeat(fmt.Sprintf("%-*s", lane, "|"), r.Lane)+Clip(r.Action, mostAction), span(lane), r)
	}
	return b.String()
}

// wrap breaks text into lines of at most width, where it has spaces, and starts
// the first with first and the others with rest.
func wrap(text string, width int, first, rest string) string {
	var b strings.Builder
	line := first
	for i, word := range strings.Split(text, " ") {
		if i > 0 && length(line)+1+length(word) > width {
			b.WriteString(line + "\n")
			line = rest
		} else if i > 0 {
			line += " "
		}
		line += word
	}
	return b.String() + line + "\n"
}
