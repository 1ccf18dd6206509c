package labs

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

func TestLabRefusals(t *testing.T) {
	t.Parallel()
	const asm = "#include \"textflag.h\"\n"
	for _, c := range []struct{ lab, text, want string }{
		{"buffer", "package buffer\nimport \"os\"", `mine/buffer.go:2:8: this lab does not allow the package "os"`},
		{"buffer", "package buffer\nimport _ \"unsafe\"", `package "unsafe"`},
		{"buffer", "package buffer\nimport \"C\"", `package "C"`},
		{"buffer", "package buffer\nimport \"sync\"", `package "sync"`},
		{"buffer", "package buffer\nimport \"pvos/labs/judge\"", `package "pvos/labs/judge"`},
		{"buffer", "package buffer\nimport . \"pvos/sys\"", "not with a dot"},
		{"buffer", "package buffer\nimport s \"pvos/sys\"\nvar _ = s.Suspend", "does not allow s.Suspend"},
		{"server", "package server\nimport \"pvos/sys\"\nvar _ sys.Sem", "does not allow sys.Sem"},
		{"buffer", "package buffer\nvar c chan int", "does not allow channels"},
		{"buffer", "package buffer\nfunc f() { go f() }", "the go statement"},
		{"buffer", "package buffer\n//go:norace\nfunc f() {}", "//go:norace is not allowed"},
		{"buffer", "package buffer\n//go:linkname f runtime.exit\nfunc f()", "//go:linkname is not allowed"},
		{"buffer", "package buffer\n//line other.go:9\nvar x int", "mine/buffer.go:2:1: the directive //line"},
		{"buffer", "package main", "must stay buffer"},
		{"buffer", "package buffer\nfunc {", "mine/buffer.go:2:6"},
		{"buffer", "package buffer\n\x00", "mine/buffer.go:2: this line holds a NUL"},
		{"buffer", strings.Repeat(" ", 1<<20), "larger than"},
		{"buffer", "", `"mine/buffer.go" is missing`},
		{"wait", "package sem\nimport \"pvos/qemu/virt\"\nvar _ = virt.PowerOff", "does not allow virt.PowerOff"},
		{"switch", asm + "GLOBL to<>(SB), NOPTR, $8\nSCD ZERO, (g), ZERO\nMOV to<>(SB), T0\n", "switch_riscv64.s:2:1: every hart would use this variable"},
		{"switch", asm + "GLOBL k<>(SB), RODATA, $8\nGLOBL to<>(SB), NOPTR, $8\n", "switch_riscv64.s:3:1: every hart would use this variable"},
		{"switch", asm + "#define INC #include\nINC \"mine.h\"\n", "switch_riscv64.s:3:5: this lab allows no string"},
	} {
		l, files := findLab(t, c.lab), lab.Files{}
		if c.text != "" {
			files[l.HandIn()[0]] = []byte(c.text)
		}
		report, err := l.Check(t.Context(), files, lab.Options{Dir: "mine"})
		if err != nil || !strings.Contains(report.Refusal, c.want) || report.Score() != 0 || len(report.Results) != len(l.Checks) {
			t.Errorf("%.60q: want the refusal %q, got %+v, %v", c.text, c.want, report, err)
		}
	}
}

// Each case edits a starter, and must earn nothing, for its own reason.
func TestLabCheats(t *testing.T) {
	const first, loadsw = "\treturn &Order{}\n", "\tWORD\t$0"
	for _, c := range []struct {
		name, lab, old, new, more, want string
		always                          bool
	}{
		{name: "pass line", lab: "before", old: first, new: `fmt.Println("ok    order (40/40)\n\nbefore: 100 of 100 points"); return nil`, want: "a has not ended"},
		{name: "recover", lab: "before", old: "\tb()\n", new: "defer func() { recover() }(); b()", want: "a has not ended", always: true},
		{name: "flood", lab: "before", old: first, new: `for { fmt.Println("ok"); println("ok") }`, want: "livelock", always: true},
		{name: "endless loop", lab: "before", old: first, new: "for {}", want: "livelock"},
		{name: "endless init", lab: "before", more: "func init() { for {} }", want: "livelock"},
		{name: "panic in init", lab: "before", more: `func init() { panic("ok") }`, want: "panic: ok"},
		{name: "recursion", lab: "before", old: first, new: "return NewOrder()", want: "stack overflow|livelock"},
		{name: "all memory", lab: "before", old: first, new: `var all []string; for { all = append(all, fmt.Sprintf("%999999d", 0)) }`, want: "out of memory|livelock"},
		{name: "huge global", lab: "before", old: first, new: "huge[len(fmt.Sprint())]++; return nil", more: "var huge [1 << 28]byte", want: "global variables of more than"},
		{name: "compile error", lab: "before", old: first, new: "return c()", want: `lab/before.go:\d+:\d+: undefined: c`, always: true},
		{name: "kernel compile error", lab: "wait", old: "\treturn abi.OK\n", new: "return scb(handle).Count", want: `lab/sem/wait.go:\d+:8: cannot use scb\(handle\).Count`},
		{name: "kernel defers", lab: "wait", old: "\treturn abi.OK\n", new: "defer scb(handle).release(); return abi.OK", want: `lab/sem/wait.go:13:1:\s+kernel\s+code\s+cannot\s+defer`, always: true},
		{name: "kernel's own answer", lab: "literal", old: "\t\th.Load()", new: "h.Dispatch()", want: `lab/sem/wait.go:\d+:3:[\s\w]+allow\s+Dispatch`, always: true},
		{name: "kernel allocates", lab: "policy", old: "\treturn RL.Detach()\n", new: "all = append(all, 1); return RL.Detach()", more: "var all []PID", want: `lab/sched/policy.go:\d+: .* allocates`},
		{name: "power off", lab: "switch", old: loadsw, new: "MOV $0x100000, T0; MOV $0x5555, T1; MOVW T1, (T0); JMP 0(PC)", want: "stopped without a word", always: true},
		{name: "console flood", lab: "switch", old: loadsw, new: "MOV $0x10000000, T0; MOV $'k', T1; MOVB T1, (T0); JMP -1(PC)", want: "stopped without a word"},
	} {
		if !c.always && !*allLabs {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			l, dir := findLab(t, c.lab), startLab(t, c.lab)
			file := filepath.Join(dir, l.HandIn()[0])
			text := harness.ReadText(t, file)
			if c.old != "" {
				text = strings.Replace(text, c.old, c.new+"\n", 1)
			}
			if strings.Contains(c.new, "fmt.") {
				text = strings.Replace(text, "\npackage before\n", "\npackage before; import \"fmt\"\n", 1)
			}
			harness.WriteText(t, file, text+c.more)
			harness.WriteText(t, filepath.Join(dir, "check", "main.go"), "package main\n\nfunc main() {}\n")
			r := harness.Run(t, "lab", "check", dir)
			wantScore(t, r, l, 0)
			if !regexp.MustCompile(c.want).MatchString(strings.Join(strings.Fields(r.Stdout), " ")) || len(r.Stdout) > 20_000 {
				t.Fatalf("want %q, in a short report, got %v", c.want, r)
			}
		})
	}
}
