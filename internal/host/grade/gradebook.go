package grade

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strconv"

	"pvos/internal/host/display"
	"pvos/internal/host/lab"
)

// Without the byte-order mark Excel reads accents in a legacy code page.
const gradebookStart = "\ufeffname,lab,score,out of,status,"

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
	out := bytes.NewBufferString(gradebookStart)
	w := csv.NewWriter(out)
	w.UseCRLF = true
	w.Write(slices.Concat(checks, []string{"note", "submission", "format"}))
	for _, g := range grades {
		// A zero would be copied into the records unnoticed; a blank is not.
		score, points := "", make([]string, len(checks))
		if g.Status != Ungraded {
			score = strconv.Itoa(g.Report.Score())
			for _, c := range g.Lab.Checks {
				points[slices.Index(checks, column(g, c))] = strconv.Itoa(g.result(c).Score())
			}
		}
		w.Write(slices.Concat(
			[]string{asText(g.Name), asText(g.Lab.Name), score, strconv.Itoa(g.Lab.Points()), string(g.Status)}, points,
			[]string{asText(g.Note()), asText(display.Text(g.Path)), strconv.Itoa(Format)}))
	}
	w.Flush()
	return out.Bytes()
}

var (
	// Formulas, numbers and times do not start with a letter; truth values and some dates do.
	notText = regexp.MustCompile(`(?i)^\PL|^(true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d[\d\W]*)\s*$`)

	// Where the comma is the decimal mark, a semicolon starts a new cell.
	hiddenFormula = regexp.MustCompile(`;(["\s]*[-+=@])`)
)

// asText puts an apostrophe before whatever a spreadsheet would run or convert.
func asText(cell string) string {
	if cell = hiddenFormula.ReplaceAllString(cell, ";'$1"); notText.MatchString(cell) {
		return "'" + cell
	}
	return cell
}
