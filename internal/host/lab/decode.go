package lab

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"pvos/internal/display"
	"pvos/internal/host/usertext"
)

// decode reads a JSON file that has a format version, however an editor saved it.
func decode[T Lab | marker](name string, raw []byte, into *T) (note string, err error) {
	text, note, err := usertext.Guess(raw, name)
	if err != nil {
		return "", err
	}
	var head struct{ Format int }
	err = json.Unmarshal(text, &head)
	switch {
	case err != nil:
	case head.Format > Format:
		err = fmt.Errorf("it is in format %d, and this pvos reads format %d; install a newer pvos", head.Format, Format)
	case head.Format < 1:
		err = fmt.Errorf(`it must say "format": %d`, Format)
	default:
		d := json.NewDecoder(bytes.NewReader(text))
		d.DisallowUnknownFields()
		err = d.Decode(into)
	}
	if err == nil {
		return note, nil
	}
	at, cause := diagnose(text, err)
	if at < 0 {
		return "", fmt.Errorf("%s: %s", name, cause)
	}
	line := bytes.Count(text[:at], []byte("\n"))
	quote := strings.Join(strings.Fields(strings.Split(string(text), "\n")[line]), " ")
	return "", fmt.Errorf("%s:%d: %s\n  %.120s", name, line+1, cause, display.Text(quote))
}

var unknownField = regexp.MustCompile(`^json: unknown field (".*")$`)

// diagnose returns the offset of a JSON error, or -1, and its cause in plain words.
func diagnose(text []byte, err error) (at int, cause string) {
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		kinds := map[reflect.Kind]string{
			reflect.Int: "a whole number, with no quotes", reflect.String: "text in double quotes",
			reflect.Bool: "true or false", reflect.Slice: "a list in [ ]", reflect.Map: "an object in { }", reflect.Struct: "an object in { }",
		}
		what := "the file"
		if e.Field != "" {
			what = fmt.Sprintf("%q", strings.ToLower(e.Field[strings.LastIndex(e.Field, ".")+1:]))
		}
		return int(e.Offset) - 1, fmt.Sprintf("%s needs %s here", what, kinds[e.Type.Kind()])
	}
	if m := unknownField.FindStringSubmatch(err.Error()); m != nil {
		at = -1
		if found := regexp.MustCompile(regexp.QuoteMeta(m[1]) + `\s*:`).FindIndex(text); found != nil {
			at = found[0]
		}
		return at, "unknown field " + m[1] + "; docs/labs.md lists the fields"
	}
	e, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return -1, err.Error()
	} else if strings.HasPrefix(e.Error(), "unexpected end") {
		return -1, "unexpected end of the file; a } or ] is missing"
	}
	at = int(e.Offset) - 1
	before, rest := bytes.TrimSpace(text[:at]), string(text[at:])
	previous := len(bytes.TrimRight(text[:at], " \t\n")) - 1
	switch {
	case bytes.HasSuffix(before, []byte(",")) && strings.ContainsAny(rest[:1], "]},"):
		return previous, fmt.Sprintf("a stray comma before %s; remove it", rest[:1])
	case rest[0] == ',':
		return at, "a stray comma; remove it"
	case strings.ContainsAny(rest[:1], "/#"):
		return at, "JSON has no comments; remove this one"
	case rest[0] == '\'' || strings.HasPrefix(rest, "“") || strings.HasPrefix(rest, "”"):
		return at, `JSON takes only straight double quotes (")`
	case strings.Contains(e.Error(), "after") && strings.ContainsAny(rest[:1], `"{`) && !strings.HasSuffix(e.Error(), "key"):
		return previous, "a comma is missing after this"
	}
	return at, e.Error()
}
