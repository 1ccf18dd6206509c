package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"pvos/internal/display"
	"pvos/internal/host/grade"
	"pvos/internal/host/grade/intake"
	"pvos/internal/host/grade/roster"
)

// classLists returns what the instructor should look at, besides the scores.
func classLists(class *intake.Class, grades []grade.Grade) []roster.List {
	var others, work, otherLabs []string
	for _, stray := range class.Strays {
		if stray.IsWork {
			work = append(work, display.Text(stray.Path))
		} else {
			others = append(others, display.Text(stray.Path))
		}
	}
	usual := class.UsualLab()
	for _, g := range grades {
		if g.Lab.Name != usual.Name {
			otherLabs = append(otherLabs, fmt.Sprintf("%s was graded on %s, and others on %s", g.Label, g.Lab.Name, usual.Name))
		}
	}
	return slices.DeleteFunc([]roster.List{
		{Heading: "files that belong to nobody", Lines: others},
		{Heading: "stray files that may be work, but belong to nobody and were not graded", Lines: work},
		{Heading: "not on the class's lab; -lab grades everyone on one", Lines: otherLabs},
	}, func(l roster.List) bool { return len(l.Lines) == 0 })
}

func listsText(lists []roster.List) (text string) {
	for _, l := range lists {
		text += fmt.Sprintf("%s (%d):\n  %s\n", l.Heading, len(l.Lines), strings.Join(l.Lines, "\n  "))
	}
	return text
}

// printLists shows the start of each list. The file has all of it.
func printLists(lists []roster.List, file string) {
	const most = 11
	for _, l := range lists {
		text := strings.Join(display.Abridge(l.Lines, most), "\n  ")
		if len(l.Lines) > most {
			text += ", in " + file
		}
		note("%s:\n  %s", l.Heading, text)
	}
}

func printGrades(grades []grade.Grade) error {
	table := columns(os.Stdout)
	for _, g := range grades {
		score := string(g.Status)
		if g.Status != grade.Ungraded {
			score = fmt.Sprintf("%3d/%d", g.Report.Score(), g.Lab.Points())
		}
		fmt.Fprintln(table, strings.TrimSuffix(strings.Join([]string{g.Label, g.Lab.Name, score, g.Note()}, "\t"), "\t"))
	}
	return table.Flush()
}

// A progressBar shows only on a terminal.
type progressBar struct {
	done, total int
	visible     bool
}

func startProgress(total int) *progressBar {
	p := &progressBar{total: total, visible: term.IsTerminal(int(os.Stderr.Fd()))}
	p.draw()
	return p
}

func (p *progressBar) advance() {
	p.done++
	p.draw()
}

func (p *progressBar) draw() {
	const width = 30
	if p.visible {
		fmt.Fprintf(os.Stderr, "\rgrading [%-*s] %d of %d", width, strings.Repeat("#", width*p.done/p.total), p.done, p.total)
	}
}

func (p *progressBar) erase() {
	if p.visible {
		wipeLine()
	}
}
