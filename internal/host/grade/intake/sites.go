package intake

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Layout is a way to name a class's files.
type Layout string

const (
	Canvas      Layout = "Canvas"
	Moodle      Layout = "Moodle"
	Blackboard  Layout = "Blackboard"
	Brightspace Layout = "Brightspace"
	Gradescope  Layout = "Gradescope"
	Clones      Layout = "git clones"
	Folders     Layout = "a folder or file for each student"
	Single      Layout = "one submission"
)

// A Student is who a submission is from. Only a site gives an ID.
type Student struct {
	Layout          Layout
	ID, Name, Email string
}

// A claim says that a file or folder is a student's.
type claim struct {
	Student
	entry   *entry
	as      string    // its name as the student gave it; "" for a folder that the site made
	when    time.Time // of its attempt, by the site's clock
	undated string    // or that time, as the site wrote it, if it cannot be read
	serial  int       // higher for a later upload
	late    bool
	receipt bool // the site wrote it
	typed   bool // a text or a link that was entered on the site
	apart   bool // its ID is another name's too
}

// A studentKey is the same for all of one student's claims, and for no one else's.
type studentKey struct {
	layout   Layout
	id, name string
	entry    *entry
}

func (c claim) key() studentKey {
	switch {
	case c.Layout == Clones || c.Layout == Folders || c.Layout == Single:
		return studentKey{entry: c.entry}
	case c.Email != "": // on Gradescope an ID is free text, which two students may share
		return studentKey{layout: c.Layout, id: c.Email}
	case c.ID == "" || c.apart:
		return studentKey{layout: c.Layout, id: c.ID, name: c.Name}
	}
	return studentKey{layout: c.Layout, id: c.ID}
}

func countStudents(claims []claim) int {
	keys := map[studentKey]bool{}
	for _, c := range claims {
		keys[c.key()] = true
	}
	return len(keys)
}

// claimsAmong returns the claims of the entries that a site has named, and the other entries.
func claimsAmong(entries []*entry) (claims []claim, rest []*entry, err error) {
	if claims, rest, err = gradescope(entries); err != nil {
		return nil, nil, err
	}
	// Canvas comes last, because a student's name for a file on another site may look like one of its.
	for _, site := range []func([]*entry) []claim{moodle, brightspace, blackboard, canvas} {
		taken := map[*entry]bool{}
		for _, c := range site(rest) {
			claims, taken[c.entry] = append(claims, c), true
		}
		rest = slices.DeleteFunc(slices.Clone(rest), func(e *entry) bool { return taken[e] })
	}
	return claims, rest, nil
}

var (
	// lastfirst[_LATE]_user_file_NAME, or ..._user_text.html; with anonymous grading, [LATE_]anon_user_...
	canvasName = regexp.MustCompile(`^(.*?)_(?:(LATE|late)_)?([1-9]\d*|anon_[A-Za-z0-9]+)_(?:([1-9]\d*)_(.+)|((?:text|link)\.html))$`)
	// Two numbers that are a date, or a date and a time.
	dated = regexp.MustCompile(`^20\d\d(_\d\d?|[01]\d[0-3]\d_\d{4,6})$`)
)

// canvas is wary, because many a file that is not from Canvas has two numbers in its name.
func canvas(entries []*entry) (claims []claim) {
	names, shared, serials := map[string]string{}, map[string]bool{}, map[int]bool{}
	for _, e := range entries {
		name := e.base()
		if strings.HasPrefix(strings.TrimPrefix(name, "LATE_"), "anon_") {
			name = "_" + name
		}
		m := canvasName.FindStringSubmatch(name)
		if m == nil || dated.MatchString(m[1]+"_"+m[3]) || dated.MatchString(m[3]+"_"+m[4]) {
			continue
		}
		c := claim{Student: Student{Layout: Canvas, ID: m[3], Name: cmp.Or(m[1], m[3])}, entry: e, as: m[5] + m[6], late: m[2] != "", typed: m[6] != ""}
		c.serial, _ = strconv.Atoi(m[4])
		shared[c.ID] = shared[c.ID] || names[c.ID] != "" && names[c.ID] != c.Name
		names[c.ID], serials[c.serial] = c.Name, true
		claims = append(claims, c)
	}
	// Canvas writes no folder, though an instructor may unpack a student's zip into one.
	files := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return c.entry.mode.IsDir() })
	work := slices.ContainsFunc(files, func(c claim) bool { return c.typed || c.entry.archive || isSource(c.as) })
	people := slices.ContainsFunc(files, func(c claim) bool { return c.Name != files[0].Name })
	if oneSerial := len(names) > 1 && len(serials) == 1 && !serials[0]; oneSerial || !work && !(people && len(files) == len(entries)) {
		return nil
	}
	for i := range claims {
		claims[i].apart = shared[claims[i].ID]
	}
	return claims
}

// Full Name_participant_assignsubmission_file, which is a folder or goes on with _NAME.
var moodleName = regexp.MustCompile(`^(.*?)(?:_(\d+))?_assignsubmission_([a-z]+)(?:_(.*))?$`)

func moodle(entries []*entry) (claims []claim) {
	for _, e := range entries {
		if m := moodleName.FindStringSubmatch(e.base()); m != nil {
			claims = append(claims, claim{Student: Student{Layout: Moodle, ID: m[2], Name: m[1]}, entry: e, as: m[4], typed: m[3] == "onlinetext"})
		}
	}
	return claims
}

var (
	// TITLE_user_attempt_time_NAME, or ....txt for the receipt. "attempt" is in the course's language.
	blackboardName = regexp.MustCompile(`^(.+?_.+?)_\pL+_(\d{4}(?:-\d\d){5})(?:_(.+)|\.txt)$`)
	receiptName    = regexp.MustCompile(`^[^:]*: *(.*) \(([^()]+)\)\s*$`)
)

// blackboard has to tell the title from the user name, and either may hold underscores.
// A receipt knows; without one, the title is what all the files start with.
func blackboard(entries []*entry) (claims []claim) {
	known, title := map[string]Student{}, ""
	var titles []string
	for _, e := range entries {
		m := blackboardName.FindStringSubmatch(e.base())
		if m == nil {
			continue
		}
		when, err := time.Parse("2006-01-02-15-04-05", m[2])
		if err != nil {
			continue
		}
		c := claim{Student: Student{Layout: Blackboard, ID: m[1]}, entry: e, as: m[3], when: when, receipt: m[3] == ""}
		if c.receipt {
			first, _, _ := strings.Cut(string(e.head()), "\n")
			if who := receiptName.FindStringSubmatch(readable(first)); who != nil && strings.HasSuffix(c.ID, "_"+who[2]) {
				known[c.ID] = Student{Layout: Blackboard, ID: who[2], Name: who[1]}
				if t := strings.TrimSuffix(c.ID, who[2]); !slices.Contains(titles, t) {
					titles = append(titles, t)
				}
			}
		}
		if len(claims) == 0 {
			title = c.ID
		}
		for !strings.HasPrefix(c.ID, title) {
			title = title[:len(title)-1]
		}
		claims = append(claims, c)
	}
	titles = append(titles, title[:strings.LastIndex(title, "_")+1])
	for i, c := range claims {
		who, ok := known[c.ID]
		if !ok {
			title := titles[slices.IndexFunc(titles, func(t string) bool { return strings.HasPrefix(c.ID, t) })]
			user := c.ID[cmp.Or(len(title), strings.Index(c.ID, "_")+1):]
			who = Student{Layout: Blackboard, ID: user, Name: user}
		}
		claims[i].Student = who
	}
	return claims
}

var (
	brightspaceID = regexp.MustCompile(`^(\d+)(?:-\d+)?$`)
	anyTime       = regexp.MustCompile(`\b20\d\d\D.*\d\d`)
)

// brightspace reads "user-assignment - Name - time", which is a folder or goes on with " - NAME".
func brightspace(entries []*entry) (claims []claim) {
	const dash = " - "
	for _, e := range entries {
		parts := strings.Split(e.base(), dash)
		id := brightspaceID.FindStringSubmatch(parts[0])
		at := 2 + slices.IndexFunc(parts[min(2, len(parts)):], anyTime.MatchString)
		if id == nil || at < 2 {
			continue
		}
		name := strings.TrimSpace(strings.Join(parts[1:at], dash))
		c := claim{Student: Student{Layout: Brightspace, ID: id[1], Name: name}, entry: e, as: strings.Join(parts[at+1:], dash)}
		if c.when = brightspaceTime(parts[at]); c.when.IsZero() {
			c.undated = parts[at]
		}
		claims = append(claims, c)
	}
	return claims
}

var (
	isoDay = regexp.MustCompile(`^(20\d\d)-(\d\d)-(\d\d)`)
	// Oct 5, 2026 or 5 October 2026 or 5 de octubre de 2026
	writtenDay = regexp.MustCompile(`^(?:(\d\d?)\.? (?:de )?)?(\pL+)\.?,? (?:(\d\d?),? |de )?(20\d\d)`)
	// The colon cannot be in a file's name: 904 PM, 9_04 PM, 2104.
	clock = regexp.MustCompile(`^,? (\d\d?)[_.:h]?(\d\d)(?:[_.:](\d\d))? ?(?:([ap])\.? ?m\b)?(?:\D|$)`)

	// How the months start in English, Dutch, French, German, Portuguese and Spanish.
	months = [12]string{"jan ene", "feb fév fev", "mar maa mrt mär", "apr avr abr", "may mei mai", "jun juin",
		"jul juil", "aug aoû ago", "sep set", "oct okt out", "nov", "dec déc dez dic"}
)

// brightspaceTime returns zero for a time that it cannot be sure of, such as 05-10-2026.
func brightspaceTime(text string) time.Time {
	text = strings.Join(strings.Fields(strings.ToLower(text)), " ")
	n := func(digits string) int { n, _ := strconv.Atoi(digits); return n }
	var year, month, day int
	if m := isoDay.FindStringSubmatch(text); m != nil {
		year, month, day, text = n(m[1]), n(m[2]), n(m[3]), text[len(m[0]):]
	} else if m := writtenDay.FindStringSubmatch(text); m != nil {
		month = 1 + slices.IndexFunc(months[:], func(starts string) bool {
			return slices.ContainsFunc(strings.Fields(starts), func(start string) bool { return strings.HasPrefix(m[2], start) })
		})
		year, day, text = n(m[4]), n(m[1]+m[3]), text[len(m[0]):]
	}
	m := clock.FindStringSubmatch(text)
	if m == nil || month == 0 || day == 0 {
		return time.Time{}
	}
	hour := n(m[1])
	if m[4] != "" {
		if hour %= 12; m[4] == "p" {
			hour += 12
		}
	}
	return time.Date(year, time.Month(month), day, hour, n(m[2]), n(m[3]), 0, time.UTC)
}
