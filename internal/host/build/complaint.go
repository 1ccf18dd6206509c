package build

import (
	"cmp"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/host/fault"
)

// A SourceError says that the program's text is at fault: the compiler, the
// assembler or the linker ran to its end and refused it, or it is not text that
// they read. A tool that was killed, or ran short of something, gives a
// fault.Error instead.
type SourceError struct {
	Message   string     // for the user
	Positions []Position // none if the complaint is of the program as a whole, as a linker's is
}

// A Position is a place that was complained of.
type Position struct {
	File string // as Message names it
	Line int    // 0 for the whole file
}

func (e *SourceError) Error() string { return e.Message }

// Rename returns err with other names for its files, and of the type it had.
func Rename(err error, names *strings.Replacer) error {
	message := names.Replace(err.Error())
	if host, ok := errors.AsType[*fault.Error](err); ok {
		return fault.New(host.Mend, "%s", strings.TrimSuffix(message, "\n"+host.Mend))
	}
	source, ok := errors.AsType[*SourceError](err)
	if !ok {
		return errors.New(message)
	}
	renamed := &SourceError{Message: message}
	for _, at := range source.Positions {
		renamed.Positions = append(renamed.Positions, Position{names.Replace(at.File), at.Line})
	}
	return renamed
}

func sourceError(at Position, format string, args ...any) *SourceError {
	return &SourceError{fmt.Sprintf(format, args...), []Position{at}}
}

var (
	// A position opens a line, where its path may hold spaces, or stands in a sentence.
	position = regexp.MustCompile(`(?m)(^\t*)([^:\n\t]+\.(?:go|s|h)):(\d+)|( )(\.{0,2}/[^:\s]+\.(?:go|s|h)):(\d+)`)
	chatter  = regexp.MustCompile(`(?m)^(# |go: downloading |go: finding |FAIL\t).*\n`)

	// The compiler repeats the program's strings, which like its paths may say anything.
	quoted = regexp.MustCompile("\"(?:[^\"\\\\\n]|\\\\.)*\"|`[^`]*`|\"[^\n]*")

	toolKilled  = regexp.MustCompile(`(compile|asm|link|/\w+): signal: `)
	toolCrashed = regexp.MustCompile(`(?m)^(fatal error|panic|runtime|SIG[A-Z]+): |internal compiler error`)
	toolBarred  = regexp.MustCompile(`: (permission denied|read-only file system|input/output error|operation not permitted|stale .*file handle)|build cache`)
	offline     = regexp.MustCompile(`disabled by GOPROXY|: Get ""|dial tcp|reading \S+: 5\d\d |` + regexp.QuoteMeta(tamagoModule) + `@\S+: (reading|invalid|verifying)`)
	cacheBroken = regexp.MustCompile(`could not import \S+ \((open|reading|not |EOF|unexpected)|cannot open file|not an object file|not package main`)

	// What the go command and the linker say of a program as a whole.
	wholeProgram = regexp.MustCompile(`relocation target .* not defined|function main is undeclared|duplicated definition of symbol|` +
		`nosplit stack over|too much data|symbol too large|import cycle not allowed|found packages |is a program, not an importable|` +
		`build constraints exclude all|C(\+\+)? source files not allowed|invalid input file name|case-insensitive (file name|import) collision|` +
		`invalid reference to|replacement directory|\(replaced by|(parsing|loading) \S*go\.mod|assembly of .* failed|ABI mismatch|is not in std|use of internal package`)
)

// blame says whose fault it is that the go command failed. The program is
// accused only on a tool's own word; all that is left over is the host's.
func (w *workspace) blame(complaint string, ending error) error {
	message, positions, onlyOurs := w.translate(complaint)
	said := quoted.ReplaceAllString(position.ReplaceAllString(chatter.ReplaceAllString(complaint, ""), "file"), `""`)
	host := func(mend string) error {
		return fault.New(mend, "this machine could not compile %q, which says nothing of the program:\n%s",
			w.program, excerpt(cmp.Or(message, "go: "+ending.Error())))
	}
	exit, _ := errors.AsType[*exec.ExitError](ending)
	if mend, ok := fault.Shortage(said + ending.Error()); ok {
		return host(mend)
	}
	switch {
	case toolKilled.MatchString(said) || exit != nil && !exit.Exited():
		return host("Something killed Go's tools, as the system does when it is short of memory: close other programs, and try again")
	case offline.MatchString(said):
		return host("A module must be fetched first: try again with a network, and with a GOPROXY that is not off. " +
			"After that, pvos needs neither")
	case toolBarred.MatchString(said):
		return host("Mend the rights to that file, or if it is in Go's cache set GOCACHE to a folder of your own")
	case cacheBroken.MatchString(said):
		return host("Go's cache seems to be damaged: run `go clean -cache`, and try again")
	case onlyOurs:
		return host("Those are files of Go's or of pvos's own, so one seems to be damaged: run `go clean -cache -modcache`, or install Go again")
	case exit == nil || toolCrashed.MatchString(said) || positions == nil && !wholeProgram.MatchString(said):
		return host(fault.SeeDoctor)
	}
	return &SourceError{fmt.Sprintf("%q does not build:\n%s", w.program, message), positions}
}

// excerpt indents the start of a tool's words, which may end in a dump of its goroutines.
func excerpt(words string) string {
	const mostLines = 6
	words, _, _ = strings.Cut(strings.TrimSpace(words), "\n\n")
	lines := strings.Split(words, "\n")
	return "  " + strings.Join(lines[:min(len(lines), mostLines)], "\n  ")
}

// translate puts the go command's message in terms of the user's paths. It
// also reports whether the message has positions, but none that the user could cause.
func (w *workspace) translate(message string) (_ string, positions []Position, onlyOurs bool) {
	onlyOurs = true
	message = position.ReplaceAllStringFunc(chatter.ReplaceAllString(message, ""), func(match string) string {
		m := position.FindStringSubmatch(match)
		name := m[2] + m[5]
		path, ok := w.resolve(name)
		if ok {
			name = w.nameOf(path)
		}
		onlyOurs = onlyOurs && ok && w.installed(path)
		line, _ := strconv.Atoi(m[3] + m[6])
		if at := (Position{name, line}); !slices.Contains(positions, at) {
			positions = append(positions, at)
		}
		return m[1] + m[4] + name + ":" + m[3] + m[6]
	})
	return strings.TrimSpace(strings.ReplaceAll(message, w.modPath(), w.shown(filepath.Join(w.root, "go.mod")))), positions, onlyOurs && positions != nil
}

// installed reports whether a file is one that compiles whatever the program says.
func (w *workspace) installed(path string) bool {
	under := func(dir string) bool { return strings.HasPrefix(path, dir+"/") }
	return under(filepath.Join(w.tool.Root, "src")) || under(filepath.Join(w.tool.ModuleCache, tamagoFolder())) || under(w.sources) && len(w.Replace) == 0
}

// resolve returns the file that the go command means by a name.
func (w *workspace) resolve(path string) (_ string, ok bool) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(w.dir, path)
	}
	for original, file := range w.overlay {
		if file.standIn == path || original == path {
			return original, true
		}
	}
	return path, exists(path)
}
