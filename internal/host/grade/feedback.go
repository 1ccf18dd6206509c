package grade

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"pvos/internal/host/build"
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

// maxText bounds each text that a student's code has a say in.
const maxText = 32 << 10

func (g Grade) results() results {
	all := results{
		Score:        g.Report.Score(),
		Output:       fmt.Sprintf("%s: %d of %d points", g.Lab.Name, g.Report.Score(), g.Lab.Points()),
		OutputFormat: "text", TestOutputFormat: "text", TestNameFormat: "text",
		ExtraData: extraData{Format, g.Lab.Name, build.Version()},
	}
	if g.Status == Refused {
		all.Output += "\n\n" + printable(g.Reason, maxText)
	}
	for _, c := range g.Lab.Checks {
		r := g.result(c)
		r.Summary, r.Story = printable(r.Summary, maxText), printable(r.Story, maxText)
		var text strings.Builder
		r.Write(&text)
		test := testResult{c.Name, r.Score(), c.Points, "failed", text.String()}
		if r.Passed {
			test.Status = "passed"
		}
		all.Tests = append(all.Tests, test)
	}
	return all
}

func (r results) json() []byte {
	text, _ := json.MarshalIndent(r, "", "  ")
	return append(text, '\n')
}

// text returns the same for a person to read.
func (r results) text() []byte {
	text := []byte(r.Output + "\n\n")
	for _, test := range r.Tests {
		text = append(text, test.Output...)
	}
	return text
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
