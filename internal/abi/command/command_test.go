package command

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"unicode"
)

func TestParse(t *testing.T) {
	for line, want := range map[string]Command{
		"":                     {},
		"  # P1 wait s":        {},
		"sem s 1":              {Monitor, Sem, []string{"s"}, 1},
		"\ufeffsem s [2]\r":    {Monitor, Sem, []string{"s"}, 2},
		"spawn P1, P2 Zoë":     {Monitor, Spawn, []string{"P1", "P2", "Zoë"}, 0},
		"P1 spawn kid":         {"P1", Spawn, []string{"kid"}, 0},
		"P4: WAIT(s) # blocks": {"P4", Wait, []string{"s"}, 0},
		"signal q":             {Monitor, Signal, []string{"q"}, 0},
		"P2 wake P1":           {"P2", Wakeup, []string{"P1"}, 0},
		"P1 exit":              {"P1", Exit, nil, 0},
		"exit":                 {Monitor, Quit, nil, 0},
		"P1 priority -3":       {"P1", Priority, nil, -3},
		"P1 lock m":            {"P1", Lock, []string{"m"}, 0},
		"sem mutex 1":          {Monitor, Sem, []string{"mutex"}, 1},
		"mutex lock":           {Monitor, Mutex, []string{"lock"}, 0},
		"mutex lock lock":      {"mutex", Lock, []string{"lock"}, 0},
		"lock sleep":           {"lock", Sleep, nil, 0},
		"help wait":            {Monitor, Help, nil, 0},
	} {
		if got, err := Parse(line); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("Parse(%q) = %+v, %v; want %+v", line, got, err, want)
		}
	}
}

func TestErrorsSayHowToMendTheLine(t *testing.T) {
	for line, want := range map[string]string{
		"P1 wiat s":        "did you mean wait?",
		"P1 signl s":       "did you mean signal?",
		"spawnn P1":        "did you mean spawn?",
		"P1 slepp":         "did you mean sleep?",
		"frobnicate":       "help lists them",
		"wait s":           "as in: P1 wait s",
		"main exit":        "as in: P1 exit",
		"P1 wait":          "like this: P1 wait s",
		"P1 ps":            "like this: ps",
		"sem s":            "like this: sem s 1",
		"sem s -1":         "from 0 to 2147483647",
		"sem s 2147483648": "from 0 to 2147483647",
		"spawn wait":       "cannot be a name",
		"spawn a\x1b[2J":   `"a\x1b" cannot be a name`,
	} {
		if _, err := Parse(line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q): %v; want an error with %q", line, err, want)
		}
	}
}

// Any line gives a short printable error, or a command that means the same
// when it is written out again.
func FuzzParse(f *testing.F) {
	for _, s := range grammar {
		if _, err := Parse(s.example); err != nil {
			f.Errorf("the example in help does not parse: %v", err)
		}
		f.Add(s.example)
	}
	f.Add("\xff\x00 wait " + strings.Repeat("é", 999))
	f.Fuzz(func(t *testing.T, line string) {
		c, err := Parse(line)
		if err != nil {
			if text := err.Error(); len(text) > 400 || strings.ContainsFunc(text, unicode.IsControl) {
				t.Fatalf("unreadable error %q", text)
			}
			return
		}
		if c.Verb == None {
			return
		}
		again := fmt.Sprint(c.Actor, " ", c.Verb, " ", strings.Join(c.Names, " "))
		if c.Verb == Sem || c.Verb == Priority {
			again += fmt.Sprint(" ", c.Count)
		}
		if d, err := Parse(again); err != nil || !reflect.DeepEqual(c, d) {
			t.Fatalf("%q is %+v, but %q is %+v, %v", line, c, again, d, err)
		}
	})
}
