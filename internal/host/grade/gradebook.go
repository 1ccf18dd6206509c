package grade

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/display"
	"pvos/internal/host/grade/intake"
	"pvos/internal/host/lab"
)

// gradebookFormat 2 has the columns of format 1 in their places, and four more after them.
const gradebookFormat = 2

// gradebook returns the CSV file: a row for each grade, a column for each check.
func gradebook(grades []Grade) []byte {
	column := func(g Grade, c lab.Check) string { return g.Lab.Name + "/" + c.Name }
	var checks []string
	for _, g := range grades {
		for _, c := range g.Lab.Checks {
			if !slices.Contains(checks, column(g, c)) {
				checks = append(checks, column(g, c))
			}
		}
	}
	out := bytes.NewBufferString(intake.GradebookStart)
	w := csv.NewWriter(out)
	w.UseCRLF = true
	w.Write(slices.Concat(checks, []string{"note", "submission", "format", "id", "attempt", "late", "file"}))
	for _, g := range grades {
		// A zero would be copied into the records unnoticed; a blank is not.
		score, points := "", make([]string, len(checks))
		if g.Status != Ungraded {
			score = strconv.Itoa(g.Report.Score())
			for _, c := range g.Lab.Checks {
				points[slices.Index(checks, column(g, c))] = strconv.Itoa(g.result(c).Score())
			}
		}
		late := ""
		if g.Work.Late {
			late = "late"
		}
		w.Write(slices.Concat(
			[]string{asText(g.Label), asText(g.Lab.Name), score, strconv.Itoa(g.Lab.Points()), string(g.Status)}, points,
			[]string{asText(g.Note()), asText(display.Text(g.Path)), strconv.Itoa(gradebookFormat)},
			[]string{asIs(g.ID), asIs(g.Work.Attempt), late, asIs(strings.Join(g.Work.Paths, ", "))}))
	}
	w.Flush()
	return out.Bytes()
}

var (
	// Formulas, numbers and times do not start with a letter; truth values and some dates do.
	notText = regexp.MustCompile(`(?i)^\PL|^(true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d[\d\W]*)\s*$`)

	// Where the comma is the decimal mark, a semicolon starts a new cell.
	hiddenFormula = regexp.MustCompile(`;(["\s]*[-+=@])`)

	// A spreadsheet keeps the meaning of a short number, and of a time in this form.
	harmless = regexp.MustCompile(`^(|[1-9]\d{0,10}|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)$`)
)

// asText puts an apostrophe before whatever a spreadsheet would run or convert.
func asText(cell string) string {
	if cell = hiddenFormula.ReplaceAllString(cell, ";'$1"); notText.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

// asIs is asText for a cell that other tables are joined on.
func asIs(cell string) string {
	if harmless.MatchString(cell) {
		return cell
	}
	return asText(display.Text(cell))
}
