package lab

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"pvos/internal/host/explore"
)

// FileWidth is the width of feedback that does not go to a terminal.
const FileWidth = explore.DefaultWidth

// indent is where the text under a check's first line starts.
const indent = "      "

// A Printer writes results as they come. One mistake mostly fails several
// checks, so only the first failure is told in full.
type Printer struct {
	To    io.Writer
	Width int

	failed     []Result
	afterStory bool
}

// Write prints the result by itself, in full.
func (r Result) Write(w io.Writer) { (&Printer{To: w, Width: FileWidth}).Print(r) }

// Write prints all of the report but its score.
func (r *Report) Write(w io.Writer, width int) {
	p := &Printer{To: w, Width: width}
	for _, result := range r.Results {
		if r.Refusal == "" {
			p.Print(result)
		}
	}
	p.Finish(r)
}

// Print writes one result.
func (p *Printer) Print(r Result) {
	if p.afterStory {
		p.afterStory = false
		fmt.Fprintln(p.To)
	}
	if r.Skipped {
		p.fold(fmt.Sprintf("skip  %s (0/%d): %s", r.Name, r.Points, r.Summary), indent)
		return
	}
	verdict := "FAIL"
	if r.Passed {
		verdict = "ok"
	}
	p.fold(fmt.Sprintf("%-4s  %s (%d/%d): %s", verdict, r.Name, r.Score(), r.Points, r.Property), indent)
	if r.Passed {
		p.under(r.Summary)
		return
	}
	defer func() { p.failed = append(p.failed, r) }()
	for _, earlier := range p.failed {
		if earlier.fault() == r.fault() {
			p.under("It fails as " + earlier.Name + " does.")
			return
		}
	}
	if len(p.failed) > 0 || r.Replay == "" {
		p.under(r.Summary)
		return
	}
	fmt.Fprintln(p.To)
	for _, part := range []string{r.Summary, r.Story} {
		if part = strings.Trim(part, "\n"); part != "" {
			p.under(part + "\n\n")
		}
	}
	p.under("To see it again, with your own prints, and -table or -trace out.html:")
	fmt.Fprintf(p.To, "%s  %s\n", indent, r.Replay) // whole, so that it can be pasted
	p.afterStory = true
}

var sourceLine = regexp.MustCompile(`\w+\.(go|s):\d+`)

// fault tells failures apart: by the lines that they are about, if they name any.
func (r Result) fault() string {
	lines := sourceLine.FindAllString(r.Summary, -1)
	slices.Sort(lines)
	return cmp.Or(strings.Join(lines, " "), r.Summary)
}

// Finish writes what the report holds besides its results.
func (p *Printer) Finish(r *Report) {
	if r.Refusal != "" {
		for line := range strings.Lines(r.Refusal) {
			p.fold(line, "  ")
		}
	}
	if len(p.failed) > 1 {
		fmt.Fprintln(p.To)
		p.fold("Mend "+p.failed[0].Name+" first: the others may follow from it. For the next one's story:", "")
		p.fold("  pvos lab check -only "+p.failed[1].Name, "    ")
	}
	for _, note := range r.Notes {
		fmt.Fprintln(p.To)
		p.fold(note, "")
	}
}

func (p *Printer) under(text string) {
	for line := range strings.Lines(text) {
		line = indent + strings.ReplaceAll(line, "\t", "    ")
		p.fold(line, line[:len(line)-len(strings.TrimLeft(line, " "))])
	}
}

// fold writes a line, broken at spaces where it is too wide. What follows a
// break starts with margin.
func (p *Printer) fold(line, margin string) {
	line = strings.TrimRight(line, " \n")
	for utf8.RuneCountInString(line) > p.Width {
		text := len(line) - len(strings.TrimLeft(line, " "))
		at := strings.LastIndexByte(string([]rune(line)[:p.Width+1]), ' ')
		if at <= max(text, len(margin)) { // one long word, such as a path
			at = max(text, len(margin)) + 1
			next := strings.IndexByte(line[min(at, len(line)):], ' ')
			if next < 0 {
				break
			}
			at += next
		}
		fmt.Fprintln(p.To, strings.TrimRight(line[:at], " "))
		line = margin + strings.TrimLeft(line[at:], " ")
	}
	fmt.Fprintln(p.To, line)
}
