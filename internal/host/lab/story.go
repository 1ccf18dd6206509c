package lab

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
)

// The most lines of each kind, so that a failure fits on about a screen.
const (
	mostCalls    = 6  // the last; those that the failure may stem from come on top
	callsAlone   = 14 // in place of the steps
	callsToRace  = 4  // whose two accesses need room too
	mostSteps    = 9
	mostWaiting  = 2
	mostUnderWay = 2
)

func storyStyle(o Options) explore.Style {
	checks := filepath.Join(o.Dir, checkDir)
	return explore.Style{
		Width: o.Width - len(indent), Rows: mostSteps, Until: untilBlamed, FixedSteps: true,
		Hide: func(at image.Location) bool { return filepath.Dir(at.File) == checks },
	}
}

// untilBlamed returns how many remarks lead up to the fault, which the judge finds only at the next lull.
func untilBlamed(remarks []explore.Remark) int {
	events := 0
	if n := len(remarks); n > 0 && strings.HasPrefix(remarks[n-1].Text, abi.Blames) {
		events, _ = strconv.Atoi(remarks[n-1].Text[len(abi.Blames):])
	}
	for i, r := range remarks {
		if strings.HasPrefix(r.Text, abi.Makes) {
			continue
		} else if events--; events == 0 {
			return i + 1
		}
	}
	return len(remarks)
}

var quotedLine = regexp.MustCompile(`(?m)^ +(.+\.go:\d+):  .*\n`)

// tell puts an explored failure into a line and a story.
func (l *Lab) tell(found *explore.Result, width int) (summary, story string) {
	summary, ending := found.Message, found.Ending
	if most := found.Hoard; strings.HasPrefix(summary, abi.PileUp) && most.Count > 0 {
		return fmt.Sprintf("%v: %s", most.At, summary),
			fmt.Sprintf("This line has made %d that are still there:\n  %v:  %s\n", most.Count, most.At, most.Source)
	}
	var parts []string
	stuck := strings.Contains(summary, " still waits in ")
	switch quoted := quotedLine.FindAllStringSubmatch(ending, -1); {
	case len(quoted) == 1 && (found.Verdict == explore.Panic || strings.Contains(summary, "loops without end")):
		summary, parts, ending = quoted[0][1]+": "+summary, []string{"  " + strings.TrimLeft(quoted[0][0], " ")}, ""
	case found.Verdict == explore.Panic: // the judge has said it all, but for where a call is stuck
		if ending = ""; stuck {
			ending = waiting(found.Waiting, summary)
		}
	case found.Verdict == explore.Livelock && l.Generated:
		ending += "Who has to wait must block, and neither spin nor poll.\n"
	}
	table := found.Table
	if first, rest, _ := strings.Cut(table, ")\n"); strings.Contains(first, "left out") {
		most := mostCalls
		if table = "The last steps:\n" + rest; stuck && len(found.Remarks) > 0 { // the last steps are a bystander's
			table, most = "", callsAlone
		} else if found.Verdict == explore.Race {
			most = callsToRace
		}
		if len(found.Remarks) > 0 {
			parts = append(parts, "The calls:\n"+history(found.Remarks, summary, most, width))
		}
	}
	parts = slices.DeleteFunc(append(parts, table, ending), func(part string) bool { return part == "" })
	return summary, strings.Join(parts, "\n")
}

// history lists what the judge remarked: the objects, and the last calls on them.
// A line holds what one process did with no other in between, and a call that
// returned within it is just written, with its result. The last call of each
// process that the summary names is there however long ago it was, as are a few that are under way.
func history(remarks []explore.Remark, summary string, most, width int) string {
	type line struct {
		who   string
		deeds []string
	}
	var made []string
	var lines []line
	names, lastCall, inCall := 0, map[string]int{}, map[string]bool{} // the first has its line
	for _, r := range remarks {
		if object, ok := strings.CutPrefix(r.Text, abi.Makes); ok {
			made = append(made, object)
			continue
		} else if len(lines) == 0 || lines[len(lines)-1].who != r.Who {
			lines, names = append(lines, line{who: r.Who}), max(names, len(r.Who))
		}
		if strings.HasPrefix(r.Text, "calls ") {
			lastCall[r.Who], inCall[r.Who] = len(lines)-1, true
		} else if strings.Contains(r.Text, " returns") {
			inCall[r.Who] = false
		}
		deeds := &lines[len(lines)-1].deeds
		if n := len(*deeds) - 1; n >= 0 {
			call, result, _ := strings.Cut(r.Text, " returns")
			callback, ends := strings.CutSuffix(r.Text, " ends")
			switch last := (*deeds)[n]; {
			case last == "calls "+call && result != "":
				*deeds, r.Text = (*deeds)[:n], call+" ="+result
			case last == "calls "+call:
				*deeds, r.Text = (*deeds)[:n], call
			case ends && last == callback+" begins":
				*deeds, r.Text = (*deeds)[:n], callback+" runs"
			}
		}
		*deeds = append(*deeds, r.Text)
	}

	var b strings.Builder
	named := words(summary)
	skipped, spare := false, mostUnderWay
	for i, l := range lines {
		switch {
		case len(lines) <= most+1, i >= len(lines)-most, lastCall[l.who] == i && slices.Contains(named, l.who):
		case lastCall[l.who] == i && inCall[l.who] && spare > 0:
			spare--
		default:
			skipped = true
			continue
		}
		if skipped {
			skipped = false
			b.WriteString("  …\n")
		}
		fmt.Fprintf(&b, "  %-*s  %s\n", names, l.who, keepEnd(l.deeds, "; ", width-names-4))
	}
	return objects(made, words(summary+b.String()), width) + b.String()
}

func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// objects says how they were made, on up to three lines. Of more than two, it keeps to those that the story names.
func objects(made, story []string, width int) string {
	const lead, indent, mostLines = "  on ", "     ", 3
	named := slices.DeleteFunc(slices.Clone(made), func(object string) bool { return !slices.Contains(story, strings.Fields(object)[0]) })
	switch {
	case len(made) == 0:
		return ""
	case len(made) == 1 && len(named) == 0:
		_, made[0], _ = strings.Cut(made[0], " = ")
	case len(made) > 2 && len(named) > 0:
		made = named
	}
	width -= len(lead + ",")
	var lines []string
	for len(made) > 0 {
		n := len(made)
		for len(lines) < mostLines-1 && n > 1 && utf8.RuneCountInString(strings.Join(made[:n], ", ")) > width {
			n = min(n-1, width)
		}
		lines, made = append(lines, keepEnd(made[:n], ", ", width)), made[n:]
	}
	return lead + strings.Join(lines, ",\n"+indent) + "\n"
}

// keepEnd joins as many of the last items as fit. It cuts only the very last, if that is too wide.
func keepEnd(items []string, separator string, width int) string {
	text := strings.Join(items, separator)
	for len(items) > 1 && utf8.RuneCountInString(text) > width {
		items = items[max(1, len(items)-width):]
		text = "…" + separator + strings.Join(items, separator)
	}
	if runes := []rune(text); len(runes) > width {
		return "…" + string(runes[len(runes)-max(width-1, 0):])
	}
	return text
}

// waiting says where in the student's code processes are blocked, first the one that the summary is about.
func waiting(all []explore.Wait, summary string) string {
	var lines []string
	for _, w := range all {
		if !w.At.Own {
			continue
		}
		line := fmt.Sprintf("%s %s, at %s:%d", w.Who, w.Doing, filepath.Base(w.At.File), w.At.Line)
		if strings.HasPrefix(summary, w.Who+" ") {
			lines = slices.Insert(lines, 0, line)
		} else {
			lines = append(lines, line)
		}
	}
	if more := len(lines) - mostWaiting; more > 1 {
		lines = append(lines[:mostWaiting], fmt.Sprintf("%d more wait too", more))
	}
	if len(lines) == 0 {
		return ""
	}
	return "In the end " + strings.Join(lines, "; ") + ".\n"
}
