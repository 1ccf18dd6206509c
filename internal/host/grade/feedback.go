package grade

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"pvos/internal/host/build"
	"pvos/internal/host/lab"
)

// results is Gradescope's results.json. Texts are declared plain, so that
// nothing that a student's program prints is taken for HTML.
type results struct {
	Score            int          `json:"score"`
	Output           string       `json:"output"`
	OutputFormat     string       `json:"output_format"`
	TestOutputFormat string       `json:"test_output_format"`
	TestNameFormat   string       `json:"test_name_format"`
	Tests            []testResult `json:"tests"`
	ExtraData        extraData    `json:"extra_data"`
}

type testResult struct {
	Name     string `json:"name"`
	Score    int    `json:"score"`
	MaxScore int    `json:"max_score"`
	Status   string `json:"status"`
	Output   string `json:"output"`
}

// extraData is where Gradescope lets us put fields of our own.
type extraData struct {
	Format  int    `json:"format"`
	Lab     string `json:"lab"`
	Sources string `json:"pvos_sources"`
}

const resultsFormat = 1

// maxText bounds each text that a student's code has a say in.
const maxText = 32 << 10

// feedback returns the report with all that the student should know, fit to show.
func (g Grade) feedback() lab.Report {
	report := lab.Report{Refusal: printable(g.Reason, maxText)}
	for _, note := range slices.Concat(g.Work.Remarks, g.Report.Notes) {
		report.Notes = append(report.Notes, printable(note, maxText))
	}
	for _, c := range g.Lab.Checks {
		r := g.result(c)
		r.Summary, r.Story = printable(r.Summary, maxText), printable(r.Story, maxText)
		report.Results = append(report.Results, r)
	}
	return report
}

func (g Grade) headline() string {
	return fmt.Sprintf("%s: %d of %d points", g.Lab.Name, g.Report.Score(), g.Lab.Points())
}

// resultsJSON returns Gradescope's results.json.
func (g Grade) resultsJSON() []byte {
	report := g.feedback()
	all := results{
		Score:        report.Score(),
		Output:       g.headline(),
		OutputFormat: "text", TestOutputFormat: "text", TestNameFormat: "text",
		ExtraData: extraData{resultsFormat, g.Lab.Name, build.Version()},
	}
	for _, text := range append([]string{report.Refusal}, report.Notes...) {
		if text != "" {
			all.Output += "\n\n" + text
		}
	}
	for _, r := range report.Results {
		var text strings.Builder
		r.Write(&text)
		test := testResult{r.Name, r.Score(), r.Points, "failed", text.String()}
		if r.Passed {
			test.Status = "passed"
		}
		all.Tests = append(all.Tests, test)
	}
	text, _ := json.MarshalIndent(all, "", "  ")
	return append(text, '\n')
}

// reportText returns the same for a person to read.
func (g Grade) reportText() []byte {
	text, report := bytes.NewBufferString(g.headline()+"\n\n"), g.feedback()
	report.Write(text, lab.FileWidth)
	return text.Bytes()
}

// printable returns at most limit bytes of text, none of which can drive a terminal.
func printable(text string, limit int) string {
	if len(text) > limit {
		text = strings.ToValidUTF8(text[:limit], "") + " [cut]"
	}
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' || unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}
