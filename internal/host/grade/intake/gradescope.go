package intake

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const metadataFile = "submission_metadata.yml"

var gradescopeName = regexp.MustCompile(`^submission_(\d+)$`)

// A record is what Gradescope's metadata says of one submission.
type record struct {
	Submitters []struct {
		Name  rubyText `yaml:":name"`
		SID   rubyText `yaml:":sid"`
		Email rubyText `yaml:":email"`
	} `yaml:":submitters"`
	Created rubyText `yaml:":created_at"`
}

// rubyText is a scalar as it is written, so that the ID 007 is no number.
type rubyText string

func (t *rubyText) UnmarshalYAML(n *yaml.Node) error {
	*t = rubyText(n.Value)
	if strings.HasSuffix(n.Tag, "!binary") {
		raw, err := base64.StdEncoding.DecodeString(n.Value)
		*t = rubyText(raw)
		return err
	}
	return nil
}

// gradescope gives each member of a group a claim to the group's folder.
func gradescope(entries []*entry) (claims []claim, rest []*entry, err error) {
	i := slices.IndexFunc(entries, func(e *entry) bool { return e.base() == metadataFile })
	if i < 0 || !slices.ContainsFunc(entries, func(e *entry) bool { return gradescopeName.MatchString(e.base()) }) {
		return nil, entries, nil
	}
	records, err := readMetadata(entries[i])
	if err != nil {
		return nil, nil, fmt.Errorf("%q should say who the students are, but cannot be used: %v; export the submissions again", entries[i].path(), err)
	}
	folders := map[string]*entry{}
	for _, e := range entries {
		if name := e.base(); gradescopeName.MatchString(name) {
			if folders[name] = e; records[name] == nil {
				records[name] = &record{}
			}
		} else if e != entries[i] {
			rest = append(rest, e)
		}
	}
	for name, r := range records {
		m := gradescopeName.FindStringSubmatch(name)
		if m == nil {
			continue
		}
		c := claim{Student: Student{Layout: Gradescope, Name: name}, entry: folders[name], when: rubyTime(r.Created)}
		c.serial, _ = strconv.Atoi(m[1])
		if c.entry == nil {
			c.entry = &entry{name: name, parent: entries[i].parent, flaw: fmt.Errorf("%s lists %s, which the download lacks", metadataFile, name)}
		}
		if len(r.Submitters) == 0 {
			claims = append(claims, c)
		}
		for _, s := range r.Submitters {
			c.ID, c.Email = string(cmp.Or(s.SID, s.Email)), string(s.Email)
			c.Name = readable(cmp.Or(string(s.Name), c.ID, name))
			claims = append(claims, c)
		}
	}
	slices.SortStableFunc(claims, func(a, b claim) int { return cmp.Compare(a.serial, b.serial) })
	return claims, rest, nil
}

func rubyTime(text rubyText) time.Time {
	for _, layout := range []string{"2006-01-02 15:04:05 Z07:00", time.RFC3339, time.DateTime} {
		if t, err := time.Parse(layout, string(text)); err == nil {
			return t
		}
	}
	return time.Time{}
}

var recordField = regexp.MustCompile(`^["']?:(submitters|created_at)\b`)

// readMetadata parses only the fields of a record. The others hold all the output
// of every attempt, which for a large class is more than should be in memory.
func readMetadata(e *entry) (records map[string]*record, err error) {
	file, err := e.reader()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	const mostKept, mostRead = 400 * maxStudents, 16 * maxUnpacked
	var kept bytes.Buffer
	lines := bufio.NewReader(transform.NewReader(io.LimitReader(file, mostRead), unicode.BOMOverride(transform.Nop)))
	fieldIndent, keep, read := 0, false, int64(0)
	for continued := false; ; {
		line, more, err := lines.ReadLine()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		text := bytes.TrimLeft(line, " ")
		switch indent := len(line) - len(text); {
		case continued || len(text) == 0:
		case indent == 0:
			fieldIndent, keep = 0, bytes.Contains(text, []byte("submission_"))
		case fieldIndent == 0 || indent == fieldIndent && text[0] != '-':
			fieldIndent, keep = indent, recordField.Match(text)
		}
		if continued = more; keep {
			if kept.Write(line); !more {
				kept.WriteByte('\n')
			}
		}
		if read += int64(len(line)) + 2; kept.Len() > mostKept || read >= mostRead {
			return nil, fmt.Errorf("it is larger than that of %d students", maxStudents)
		}
	}
	records = map[string]*record{}
	err = yaml.Unmarshal([]byte(readable(kept.String())), &records)
	if err == nil && len(records) == 0 {
		err = errors.New("it lists no submission")
	}
	for name, r := range records {
		records[name] = cmp.Or(r, &record{})
	}
	return records, err
}
