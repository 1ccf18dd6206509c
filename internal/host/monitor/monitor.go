// Package monitor is the host's half of pvos monitor: the lecture's scripts,
// and the line editor that feeds the program in internal/user/monitor.
package monitor

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/term"

	"pvos/internal/abi/command"
	"pvos/internal/host/job"
	"pvos/internal/host/usertext"
)

//go:embed scripts
var scripts embed.FS

// ScriptNames lists the scripts that come with pvos.
func ScriptNames() []string {
	entries, _ := scripts.ReadDir("scripts")
	var names []string
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), ".txt"))
	}
	return names
}

// Script returns the script that comes with pvos under the name, or else the
// file. There is a note for the user if its encoding had to be guessed.
func Script(name string) (script, note string, err error) {
	text, err := scripts.ReadFile("scripts/" + name + ".txt")
	if err != nil {
		text, err = os.ReadFile(name)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return "", "", fmt.Errorf("there is no script %q: name a file, or one of %s", name, strings.Join(ScriptNames(), ", "))
	}
	if err == nil {
		text, note, err = usertext.Guess(text, name)
	}
	return string(text), note, err
}

// An Editor is a reader that prompts on a terminal for each line that is read
// from it. The terminal is raw only while it does.
type Editor struct {
	keys     *os.File
	screen   *os.File
	terminal *term.Terminal
	script   []string
	typed    bytes.Buffer // keys that the script presses for the user
	line     bytes.Buffer // what is left of the line last entered
}

// NewEditor returns an Editor that first offers the lines of script, one at
// each prompt, so that a lecturer only has to press Enter.
func NewEditor(keys, screen *os.File, script string) *Editor {
	e := &Editor{keys: keys, screen: screen}
	for line := range strings.Lines(script) {
		if line = strings.Join(strings.Fields(line), " "); line != "" {
			e.script = append(e.script, line)
		}
	}
	e.terminal = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{readerFunc(e.readKeys), screen}, command.Prompt)
	return e
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func (e *Editor) readKeys(p []byte) (int, error) {
	if e.typed.Len() > 0 {
		return e.typed.Read(p)
	}
	// One key at a time, or keys typed ahead would overtake the script's.
	const ctrlZ = 0x1a
	n, err := e.keys.Read(p[:1])
	if n == 1 && p[0] == ctrlZ {
		job.Suspend()
		return 0, nil
	}
	return n, err
}

func (e *Editor) Read(p []byte) (int, error) {
	if e.line.Len() == 0 {
		line, err := e.prompt()
		if err != nil {
			fmt.Fprintln(e.screen)
			return 0, err
		}
		e.line.WriteString(line + "\n")
	}
	return e.line.Read(p)
}

func (e *Editor) prompt() (string, error) {
	fd := int(e.keys.Fd())
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, cooked)
	if width, height, err := term.GetSize(fd); err == nil && width > 0 {
		e.terminal.SetSize(width, height)
	}
	if len(e.script) > 0 {
		e.typed.WriteString(e.script[0])
		if strings.HasPrefix(e.script[0], "#") {
			e.typed.WriteByte('\r')
		}
		e.script = e.script[1:]
	}
	return e.terminal.ReadLine()
}
