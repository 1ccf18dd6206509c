package intake

import (
	"bytes"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"pvos"
	"pvos/internal/host/lab"
)

// A wanted is one file that a lab has its students hand in.
type wanted struct {
	lab      *lab.Lab
	name     string // as in lab.HandIn
	starter  []byte
	declares map[string]bool
	renamed  *regexp.Regexp
}

// renaming is what browsers, file managers, sites and students add to a name.
const renaming = `(?:[ _.-]*(?:\(\d+\)|\d{1,2}|v\d+|copy|final|new))*`

func wantedBy(l *lab.Lab) (files []*wanted) {
	for _, name := range l.HandIn() {
		ext := path.Ext(name)
		stem := regexp.QuoteMeta(strings.TrimSuffix(path.Base(name), ext))
		renamed := regexp.MustCompile(`(?i)^(?:copy of )?` + stem + renaming + `(?:` + regexp.QuoteMeta(ext) + renaming + `)+(?:\.txt)?$`)
		starter := l.Starter()[name]
		files = append(files, &wanted{l, name, starter, declared(starter), renamed})
	}
	return files
}

// isNamed reports whether name is the file's, or what became of it: before (1).go, before.go.txt.
func (w *wanted) isNamed(name string) bool { return w.renamed.MatchString(name) }

// mayBe reports whether a file of this name is worth a look inside.
func (w *wanted) mayBe(name string) bool {
	name, ext := strings.ToLower(name), path.Ext(w.name)
	stem := strings.TrimSuffix(path.Base(w.name), ext)
	if w.lab.Kernel && name != stem+ext { // a kernel lab's folder holds the rest of the package
		if _, err := fs.Stat(pvos.Sources, path.Join(path.Dir(w.name), name)); err == nil {
			return false
		}
	}
	return w.isNamed(name) || path.Ext(strings.TrimSuffix(name, ".txt")) == ext || name == stem || name == stem+".txt"
}

var declaration = regexp.MustCompile(`^(?:func\s+(?:\([^)]*\)\s*)?|type\s+|var\s+|TEXT\s+\W*)(\w+)`)

// declared needs no parser, so it reads a file that does not compile too.
func declared(text []byte) map[string]bool {
	names := map[string]bool{}
	for line := range bytes.Lines(plain(text)) {
		if strings.IndexByte("ftvT", line[0]) < 0 { // much faster than the pattern
			continue
		} else if m := declaration.FindSubmatch(line[:min(len(line), 200)]); m != nil {
			names[string(m[1])] = true
		}
	}
	return names
}

// shared returns those of the starter's names that are among another file's.
func (w *wanted) shared(names map[string]bool) []string {
	return slices.DeleteFunc(slices.Collect(maps.Keys(w.declares)), func(name string) bool { return !names[name] })
}

// isMost reports whether a file that shares these names with the starter resembles it.
func (w *wanted) isMost(shared []string) bool { return 2*len(shared) > len(w.declares) }

var editorsMarks = strings.NewReplacer("\x00", "", "\ufeff", "", "\xff\xfe", "", "\xfe\xff", "")

// plain is for comparing texts. It undoes, roughly, how an editor saved one.
func plain(text []byte) []byte {
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(editorsMarks.Replace(string(text)))
	return bytes.TrimSpace([]byte(lines))
}

var sourceName = regexp.MustCompile(`(?i)\.(go|s)(\.txt)?$`)

func isSource(name string) bool { return sourceName.MatchString(name) }

// stemOf returns a file's name without what tells its kind.
func stemOf(name string) string {
	if isArchive(name) {
		return strings.TrimSuffix(strings.TrimSuffix(name, path.Ext(name)), ".tar")
	}
	return sourceName.ReplaceAllString(name, "")
}

// A course is the files of the labs that a submission may be for.
type course []*wanted

func courseOf(labs ...*lab.Lab) (c course) {
	for _, l := range labs {
		c = append(c, wantedBy(l)...)
	}
	return c
}

func (c course) isNamed(name string) bool {
	return slices.ContainsFunc(c, func(w *wanted) bool { return w.isNamed(name) })
}

func (c course) resembles(text []byte) bool {
	names := declared(text)
	return slices.ContainsFunc(c, func(w *wanted) bool { return w.isMost(w.shared(names)) })
}

// Words in the names of one student's own folders and files.
var (
	earlier = strings.Fields("old older backup backups bak draft drafts orig original previous prev starter template broken wip")
	later   = strings.Fields("final latest new fixed submit submission solution")
	neutral = strings.Fields("copy of v version attempt try part my lab labs hw assignment project work src source code main " +
		"doc docs notes report images img screenshots test tests check out output build bin misc tmp pvos")
)

func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func hasWord(name string, words []string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(words, word) })
}

var longNumber = regexp.MustCompile(`\d{3}`)

// isPart reports whether name is for a part or a version of one student's work, and so no student's.
func (c course) isPart(name string) bool {
	if c.isNamed(name) {
		return true
	}
	name = stemOf(name)
	words := wordsOf(name)
	return len(words) > 0 && !longNumber.MatchString(name) && !slices.ContainsFunc(words, func(word string) bool {
		return !slices.Contains(earlier, word) && !slices.Contains(later, word) && !slices.Contains(neutral, word) && !c.uses(word)
	})
}

// uses reports whether a word is in a lab's name, or in the path of a file in its folder.
func (c course) uses(word string) bool {
	return slices.ContainsFunc(c, func(w *wanted) bool {
		if _, err := fs.Stat(pvos.Sources, word); err == nil && w.lab.Kernel {
			return true
		}
		return slices.Contains(wordsOf(w.lab.Name+" "+w.name), word)
	})
}

var number = regexp.MustCompile(`\d+`)

// numbersIn returns the numbers in a path, which are higher for a later copy.
func numbersIn(name string) (numbers []int) {
	for _, digits := range number.FindAllString(name, -1) {
		n, _ := strconv.Atoi(digits)
		numbers = append(numbers, n)
	}
	return numbers
}
