package trace

import (
	"embed"
	"html/template"
	"io"

	"pvos/internal/abi"
)

const pageOpening = "<!doctype html>\n<meta name=\"pvos-trace\" "

//go:embed page
var pageFiles embed.FS

// pageData is what page/history.js reads. Everything that repeats is a number:
// an index into one of the lists, or -1 for none.
type pageData struct {
	Version   int       `json:"version"`
	Program   string    `json:"program"`
	Ending    string    `json:"ending"`
	Failed    bool      `json:"failed"`
	Harts     int       `json:"harts"`
	Dropped   int       `json:"dropped"`
	Processes []string  `json:"processes"`
	Sems      []string  `json:"sems"`
	Mutexes   bool      `json:"-"` // are among them
	Texts     []string  `json:"texts"`
	Sites     []Site    `json:"sites"`
	Cut       []int64   `json:"cut"`   // changes, four numbers each
	Steps     [][]int64 `json:"steps"` // eight numbers, then its changes
}

// An index numbers things in the order in which they are first met.
type index[K comparable, V any] struct {
	numbers map[K]int64
	values  []V
	value   func(K) (V, bool)
}

func newIndex[K comparable, V any](value func(K) (V, bool)) *index[K, V] {
	var none K
	return &index[K, V]{numbers: map[K]int64{none: -1}, values: []V{}, value: value}
}

func (x *index[K, V]) of(key K) int64 {
	n, met := x.numbers[key]
	if !met {
		n = -1
		if v, ok := x.value(key); ok {
			n = int64(len(x.values))
			x.values = append(x.values, v)
		}
		x.numbers[key] = n
	}
	return n
}

func verbatim(s string) (string, bool) { return s, true }

func newPageData(r *Recorder, run Run) pageData {
	// No two live processes have one name, so those that take turns with it share a lane.
	lanes := newIndex(verbatim)
	lane := func(p *Process) int64 {
		if p == nil {
			return -1
		}
		return lanes.of(p.Name)
	}
	mutexes := false
	sems := newIndex(func(s *Sem) (string, bool) {
		mutexes = mutexes || s.Mutex
		return s.Name, true
	})
	texts := newIndex(verbatim)
	sites := newIndex[abi.Addr](run.Locate)
	encode := func(to []int64, changes []Change) []int64 {
		for _, c := range changes {
			subject, object, n := lane(c.Process), sems.of(c.Sem), int64(c.N)
			switch c.Op {
			case SetLocks:
				subject = n
				fallthrough
			case SetStatus:
				object, n = texts.of(c.Status.On), int64(c.Status.Activity)
			case SetPriority:
				object, n = lane(c.Priority.From), int64(c.Priority.Effective)
			}
			to = append(to, int64(c.Op), subject, object, n)
		}
		return to
	}

	data := pageData{
		Version: FormatVersion, Program: run.Program, Ending: run.Ending, Failed: run.Failed,
		Harts: run.Harts, Dropped: r.dropped, Cut: encode([]int64{}, r.cut.changes()), Steps: [][]int64{},
	}
	var before int64
	for s := range r.kept() {
		data.Steps = append(data.Steps, encode([]int64{
			s.Time - before, int64(s.Hart), lane(s.Actor), sems.of(s.Sem),
			lane(s.Woken), texts.of(s.Call), texts.of(s.effect()), sites.of(s.PC),
		}, s.Changes))
		before = s.Time
	}
	data.Processes, data.Sems, data.Texts, data.Sites = lanes.values, sems.values, texts.values, sites.values
	data.Mutexes = mutexes
	return data
}

// writePage writes the timeline as one file. The template escapes the data,
// and the scripts only ever put it in text nodes and on the canvas.
func writePage(w io.Writer, r *Recorder, run Run) error {
	page, err := template.New("page.html").Funcs(template.FuncMap{
		"style": func(name string) (template.CSS, error) {
			text, err := pageFiles.ReadFile("page/" + name)
			return template.CSS(text), err
		},
		"script": func(name string) (template.JS, error) {
			text, err := pageFiles.ReadFile("page/" + name)
			return template.JS(text), err
		},
	}).ParseFS(pageFiles, "page/page.html")
	if err != nil {
		return err
	}
	return page.Execute(w, newPageData(r, run))
}
