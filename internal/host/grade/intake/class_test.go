package intake

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"time"
)

// rows returns for each student the label, ID, attempt, late mark and solution, and then the strays.
func rows(class *Class) (all []string) {
	for _, s := range class.Submissions {
		w, err := s.Work()
		_, text, _ := strings.Cut(strings.TrimSpace(string(w.Files["buffer.go"])), "// ")
		if _, missing := errors.AsType[Missing](err); missing {
			text = "missing"
		} else if err != nil {
			text = "no score"
		}
		late := map[bool]string{true: "late"}[w.Late]
		all = append(all, strings.Join(slices.DeleteFunc([]string{s.Label, s.ID, w.Attempt, late, text}, func(s string) bool { return s == "" }), "|"))
	}
	for _, stray := range class.Strays {
		all = append(all, "stray "+path.Base(stray.Path))
	}
	return all
}

const metadata = `---
submission_11:
  :submitters:
  - :name: Tess Arlow
    :sid: '007'
    :email: tess@example.edu
  - :name: !binary |-
      Wm/DqyBPJ05laWw=
    :sid:
    :email: zoe@example.edu
  :created_at: 2026-10-05 21:04:09.123456000 Z
  :results:
    output: "a text
      :submitters: that goes on"
  :history:
  - :submitters:
    - :name: Not Her
submission_12:
  :created_at: 2026-10-06 08:00:00.000000000 -07:00
  :submitters:
  - :name: Kip Brindle
    :sid: '007'
    :email: kip@example.edu
submission_13:
  :submitters:
  - :name: Lost Folder
    :sid: '13'
`

var downloads = []struct {
	layout Layout
	files  tree
	want   []string
}{
	{Canvas, tree{
		"arlowtess_4101_900001_buffer.go": work, "arlowtess_4101_900009_answers.pdf": "",
		"arlowtess_LATE_4102_900002_buffer-1.go":  other,
		"corvínada_4103_900003_lab_1_2_final.zip": tree{"lab/buffer (1).go": work}.zip(),
		"de_la_cruzeli_4104_900004_buffer.go":     other, "de_la_cruzeli_4104_900014_buffer.go": work,
		"eskerjo_4105_link.html": "", "faybo_4106_900006_answers.pdf": "", "faybo_4106_900007_" + marker: markerOf("buffer"),
		"LATE_anon_a1B2c_900008_buffer.go": work, "buffer.go": third, "solution/buffer.go": third,
	}, []string{
		"anon_a1B2c|anon_a1B2c|late|work", "arlowtess (4101)|4101|work", "arlowtess (4102)|4102|late|other", "corvínada|4103|work",
		"de_la_cruzeli|4104|work", "eskerjo|4105|no score", "faybo|4106|missing", "stray buffer.go", "stray buffer.go",
	}},
	{Canvas, tree{"arlowtess_4101_900001_buffer.go": work}, []string{"arlowtess|4101|work"}},
	{Canvas, tree{"arlowtess_4101_900001_lab.zip": tree{"buffer.go": work}.zip()}, []string{"arlowtess|4101|work"}},
	{Canvas, tree{ // a student's own files never make a student
		"a_1_101_buffer.go": work, "b_2_102_lab.zip": tree{"buffer.go": other, "a_1_999_buffer.go": other}.zip(),
	}, []string{"a|1|work", "b|2|other"}},
	{Moodle, tree{
		". Wirawan_7106_assignsubmission_file/buffer.go": work,
		"Jo Esker_7101_assignsubmission_file/buffer.go":  work, "Jo Esker_7101_assignsubmission_onlinetext/onlinetext.html": "",
		"Jo Esker_7102_assignsubmission_file_/lab.tgz":          gzipped(tree{"buffer.go": other}.tar()),
		"Zo\x89 Kip_7103_assignsubmission_file_a_1_2_buffer.go": work,
	}, []string{". Wirawan|7106|work", "Jo Esker (7101)|7101|work", "Jo Esker (7102)|7102|other", "Zoë Kip|7103|work"}},
	{Blackboard, tree{
		"Lab_1_t_arlow_attempt_2026-10-05-21-04-09.txt": "Name: Tess Arlow (t_arlow)\r\n", "Lab_1_t_arlow_attempt_2026-10-05-21-04-09_buffer.go": work,
		"Lab_1_k_arlow_attempt_2026-09-30-23-00-00_buffer.go": other, "Lab_1_k_arlow_attempt_2026-10-01-01-00-00_buffer.go.txt": work,
		"Lab_1_jo_attempt_2026-10-01-01-00-00_buffer.go": work, "Lab_1_jo_attempt_2026-10-02-01-00-00_answers.pdf": "",
		"Lab_1_cy_attempt_2026-10-01-01-00-00_buffer.go": other, "Lab_1_cy_attempt_2026-10-02-01-00-00_lab.rar": "Rar!\x1a\x07",
		"Lab_1_di_attempt_2026-10-01-01-00-00.txt": "Name: Di (di)\n",
	}, []string{
		"cy|cy|2026-10-02 01:00:00|no score", "Di|di|2026-10-01 01:00:00|no score", "jo|jo|2026-10-01 01:00:00|work",
		"k_arlow|k_arlow|2026-10-01 01:00:00|work", "Tess Arlow|t_arlow|2026-10-05 21:04:09|work",
	}},
	{Brightspace, tree{
		"index.html": "",
		"51-88 - Ann Lee-Roy - Oct 9, 2026 904 PM - buffer.go": other, "51-88 - Ann Lee-Roy - Oct 10, 2026 1015 AM - my - lab 2026 1.zip": tree{"buffer.go": work}.zip(),
		"52-88 - Bo - Oct 9, 2026 1205 AM/buffer.go": other, "52-88 - Bo - Oct 9, 2026 105 AM/buffer.go": work,
		"53-88 - Cy - Dec 31, 2026 1159 PM/buffer.go": other, "53-88 - Cy - Jan 1, 2027 1200 AM/buffer.go": work,
		"54-88 - Di - 05-10-2026 2104/buffer.go": other, "54-88 - Di - 10-05-2026 2104/buffer.go": work,
	}, []string{
		"Ann Lee-Roy|51|2026-10-10 10:15:00|work", "Bo|52|2026-10-09 01:05:00|work", "Cy|53|2027-01-01 00:00:00|work",
		"Di|54|05-10-2026 2104|no score", "stray index.html",
	}},
	{Gradescope, tree{
		metadataFile: metadata, "submission_11/buffer.go": work, "submission_12/lab/buffer.go": other, "submission_14/buffer.go": third,
	}.under("assignment_5_export"), []string{
		"Kip Brindle|007|2026-10-06 08:00:00|other", "Lost Folder|13|no score", "submission_14|third",
		"Tess Arlow|007|2026-10-05 21:04:09|work", "Zoë O'Neil|zoe@example.edu|2026-10-05 21:04:09|work",
	}},
	{Clones, tree{
		"buffer-ann/buffer.go": work, "buffer-ann/.git/buffer.go": other, "buffer-kip-b/.git/HEAD": "", "buffer-kip-b/src/buffer.go": other,
		"buffer-old/.git/HEAD": "", "buffer-old/README.md": "", "buffer-zed/.git/HEAD": "", "buffer.go": third,
	}.under("buffer-submissions"), []string{
		"buffer-ann|ann|work", "buffer-kip-b|kip-b|other", "buffer-old|old|missing", "buffer-zed|zed|no score", "stray buffer.go",
	}},
	{Folders, tree{
		".ann/buffer.go": work, "bo.go.txt": other, "cy/notes.txt": "", "Zo\x89/r\x82ponses/buffer.go": work, "Zoe\u0308.zip": tree{"buffer.go": other}.zip(),
		"di/lab/buffer.go": work, "di/IMG_1001_2002_a.png": "", "di/IMG_1003_2004_b.png": "", "eli/buffer_20261005_142233_last.go": work,
		"late/fay/buffer.go": work, "late/gus/buffer.go": other, "buffer.go": third, "roster.csv": "", ".DS_Store": "",
		"grades/" + GradebookFile: GradebookStart, "grades/bo/report.txt": "", "hal/" + GradebookFile: "", "hal/buffer.go": work,
	}, []string{
		".ann|work", "bo|other", "cy|missing", "di|work", "eli|work", "hal|work", "late|no score", "Zoë|other", "Zoë#2|work",
		"stray grades", "stray roster.csv", "stray buffer.go",
	}},
}

func TestDownloads(t *testing.T) {
	for _, d := range downloads {
		for how, files := range map[string]tree{
			"unpacked":      d.files.under("in"),
			"deep":          d.files.under("in/Downloads/week 3"),
			"zip":           {"in.zip": d.files.zip()},
			"tar.gz":        {"in.tar.gz": gzipped(d.files.under(".").tar())},
			"no extension":  {"in": d.files.zip()},
			"Canvas's name": {"in_101_2026_lab.zip": d.files.under("x").zip()},
			"zip in zip":    {"in/a.zip": tree{"b/c.zip": d.files.zip(), "__MACOSX/b/._c.zip": ""}.zip()},
		} {
			t.Run(string(d.layout)+" "+how, func(t *testing.T) {
				operand, _, _ := strings.Cut(slices.Collect(maps.Keys(files))[0], "/")
				class, err := gather(t, files, ByLooks, buffer, operand)
				must(t, err)
				if got := rows(class); !slices.Equal(got, d.want) || class.Submissions[0].Layout != d.layout {
					t.Errorf("want %q\n got %q, from %s", d.want, got, class.Layouts())
				}
			})
		}
	}
}

func TestClassOrSubmission(t *testing.T) {
	canvas := tree{"a_1_101_buffer.go": work, "b_2_102_buffer.go": other}
	const unclear = "Add -class"
	for _, c := range []struct {
		files    tree
		operands string
		choice   Choice
		want     string // the rows, or a part of the error
	}{
		{tree{"buffer.go": work, "notes/a.txt": "", "old/buffer.go": other, "helper.go": "package buffer"}, ".", ByLooks, "class|work"},
		{tree{"my lab/buffer.go": work, "docs/a.pdf": ""}, ".", ByLooks, "class|work"},
		{tree{"ann/buffer.go": work}, ".", ByLooks, "class/ann|work"},
		{tree{"ann/lab/buffer.go": work, "bo/buffer.go": other}, "ann bo bo/", ByLooks, "ann|work bo|other"},
		{tree{"x/ann/buffer.go": work, "x/bo/buffer.go": work, "cy/buffer.go": other}, "x cy", ByLooks, "cy|other x/ann|work x/bo|work"},
		{tree{"ann/buffer.go": work, "bo.rar": "Rar!\x1a\x07"}, ".", ByLooks, "ann|work bo|no score"},
		{tree{"ann_2026_10_lab.go": work, "bo_2026_11_lab.go": other}, ".", ByLooks, "ann_2026_10_lab|work bo_2026_11_lab|other"},
		{tree{"ann_330_1_lab.go": work, "bo_330_2_lab.go": other}, ".", ByLooks, "ann|330|work bo|330|other"},

		{tree{"2026_10_15_ann.go": work, "2026_11_16_bo.go": other}, ".", ByLooks, "2026_10_15_ann|work 2026_11_16_bo|other"},
		{tree{"12345_1_101_buffer.go": work, "_2_102_buffer.go": other}, ".", ByLooks, "12345|1|work 2|2|other"},
		{tree{".git/HEAD": "", "buffer.go": third, "ann/buffer.go": work, "bo/buffer.go": other}, ".", ByLooks, "ann|work bo|other stray buffer.go"},
		{tree{"ann/old/.git/x": "", "ann/old/buffer.go": third, "ann/new/.git/x": "", "ann/new/buffer.go": work, "bo/buffer.go": other}, ".", ByLooks, "ann|work bo|other"},
		{canvas.under("ann").with(tree{"ann/.git/x": "", "bo/.git/x": "", "bo/buffer.go": other}), ".", ByLooks, "ann|ann|no score bo|bo|other"},

		{canvas, "a_1_101_buffer.go b_2_102_buffer.go", ByLooks, "a|1|work b|2|other"},
		{tree{"one.zip": canvas.zip(), "two.zip": tree{"b_2_103_buffer.go": third}.zip()}, "one.zip two.zip", ByLooks, "a|1|work b|2|third"},
		{canvas.under("dl").with(tree{"dl.zip": canvas.zip()}), ".", ByLooks, "a|1|work b|2|other"},
		{tree{"s1.zip": tree{"dl.zip": canvas.zip()}.zip(), "s2.zip": "PK cut"}, ".", ByLooks, "a|1|work b|2|other s2|no score"},
		{tree{"ann/buffer.go": work, "bo/buffer.go": work, "c_3_103_buffer.go": other}, ".", ByLooks, "ann|work bo|work c|3|other"},
		{canvas.with(tree{"c_3_103_all.zip": canvas.zip()}), ".", ByLooks, "a|1|work b|2|other c|3|no score"},

		{tree{"buffer.go": work, "ann/buffer.go": other}, ".", ByLooks, unclear},
		{tree{"buffer.go": work, "ann/buffer.go": other}, ".", AsClass, "ann|other stray buffer.go"},
		{tree{"buffer.go": work, "ann/buffer.go": other}, ".", AsSubmission, "class|work"},
		{tree{"in.zip": tree{"v1/buffer.go": other, "v2/buffer.go": work}.zip()}, "in.zip", ByLooks, unclear},
		{tree{"in.zip": tree{"x/v1/buffer.go": other, "x/v2/buffer.go": work}.zip()}, "in.zip", AsClass, "v1|other v2|work"},
		{tree{"in.zip": tree{"v1/buffer.go": other, "v2/buffer.go": work}.zip()}, "in.zip", AsSubmission, "in|work"},
		{tree{marker: markerOf("buffer"), "a/buffer.go": work, "b/buffer.go": other}, ".", ByLooks, unclear},
		{tree{"ann/buffer.go": work, "bo/notes.txt": ""}, ".", ByLooks, unclear},
		{tree{"buffer.go": work, "buffer (1).go": other, "buffer (2).go": third}, ".", ByLooks, unclear},
		{tree{"buffer.go": work, "buffer (1).go": other, "buffer (2).go": third}, ".", AsClass, "buffer|work buffer (1)|other buffer (2)|third"},
		{tree{"buffer.go": work, "a_1_101_buffer.go": other}, ".", ByLooks, unclear},
		{tree{"x/a/buffer.go": work, "x/b/buffer.go": work, "y/c/buffer.go": work, "y/d/buffer.go": work}, ".", ByLooks, "name each as an operand"},

		{tree{"dl.zip": canvas.zip()[:200]}, "dl.zip", ByLooks, "fetch it again"},
		{tree{"in/dl.zip": canvas.zip()[:200]}, "in", ByLooks, "fetch it again"},
		{tree{"a_1_101_essay.pdf": "", "b_2_102_essay.pdf": ""}, ".", ByLooks, "is buffer the right lab"},
		{tree{metadataFile: "submission_1:\n  :submitters: [", "submission_1/buffer.go": work}, ".", ByLooks, "should say who the students are"},
		{tree{metadataFile: "", "submission_1/buffer.go": work}, ".", ByLooks, "lists no submission"},
		{tree{metadataFile: "\xff\xfe" + strings.Join(strings.Split("submission_1:\n :submitters:\n - :name: A\n", ""), "\x00") + "\x00", "submission_1/buffer.go": work}, ".", ByLooks, "A|work"},
		{tree{".DS_Store": ""}, ".", ByLooks, "holds no submission"},
		{tree{"a/buffer.go": work}, "a b", ByLooks, `"b" cannot be read: no such file`},
	} {
		class, err := gather(t, c.files, c.choice, buffer, strings.Fields(c.operands)...)
		if err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: want %s, got %v", slices.Sorted(maps.Keys(c.files)), c.want, err)
		} else if err == nil && strings.Join(rows(class), " ") != c.want {
			t.Errorf("%q: want %s, got %q", slices.Sorted(maps.Keys(c.files)), c.want, rows(class))
		}
	}
}

func TestEachStudentsLab(t *testing.T) {
	for _, c := range []struct {
		files tree
		want  string
	}{
		{tree{"sem/wait.go": ""}, "class/sem:wait"},
		{tree{marker: markerOf("wait"), "sem/wait.go": "", "sched/sleep.go": "", "sys/spinlock.go": ""}, "class:wait"},
		{tree{"a/" + marker: markerOf("wait"), "a/policy.go": "", "b/atm.go": "", "c/atm (1).go": "", "d/x": ""}, "a:wait b:atm c:atm d:atm"},
		{tree{"a_1_101_atm-1.go": "", "b_2_102_" + marker: markerOf("wait")}, "a:atm b:wait"},
		{tree{"a/x": "", "b/atm.go": "", "b/buffer.go": "", "c/atm.go": "", "c/buffer.go": ""}, "name it with -lab"},
		{tree{marker: `{"format": 99}`}, "install a newer pvos"},
	} {
		class, err := gather(t, c.files, ByLooks, nil, ".")
		got := fmt.Sprint(err)
		if err == nil {
			got = ""
			for _, s := range class.Submissions {
				got += s.Label + ":" + s.Lab.Name + " "
			}
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: want %s, got %s", c.files, c.want, got)
		}
	}
}

func TestBrightspaceTimes(t *testing.T) {
	want := time.Date(2026, time.October, 5, 21, 4, 0, 0, time.UTC)
	for _, text := range []string{"Oct 5, 2026 904 PM", "October 5, 2026 9_04 p.m.", "Oct 5, 2026 904\u202fPM", "5 okt. 2026 2104", "05 October, 2026 21.04", "2026-10-05 2104"} {
		claims := brightspace([]*entry{{name: "1-2 - A - " + text, parent: &entry{}}})
		if len(claims) != 1 || !claims[0].when.Equal(want) {
			t.Errorf("%q: got %+v", text, claims)
		}
	}
}

func TestLimitOnStudents(t *testing.T) {
	files := tree{}
	for i := range maxStudents + 1 {
		files[fmt.Sprintf("s_%d_%[1]d_buffer.go", 100_000+i)] = ""
	}
	if _, err := gather(t, tree{"in.tar": files.tar()}, ByLooks, buffer, "in.tar"); err == nil || !strings.Contains(err.Error(), "the limit is 10000") {
		t.Error(err)
	}
}
