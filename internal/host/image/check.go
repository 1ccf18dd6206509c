package image

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
)

var (
	kernelPackage = regexp.MustCompile(`^pvos/(boot|kernel|sem|sched|arch|qemu/virt)(/|$)`)
	initFunc      = regexp.MustCompile(`\.init(\.\d+)?(\.func[\d.]+)?$`) // runs in user mode
	switchFunc    = regexp.MustCompile(`\.(SAVESW|LOADSW|exchangeHarts)(\.abi0)?$`)
	trampoline    = regexp.MustCompile(`-tramp\d+$`) // the linker's step towards a function that is far away

	// The kernel's stack guard is 0, so morestack is never reached. A panic
	// faults, and is reported. The rest need nothing of the runtime.
	harmless = regexp.MustCompile(`^runtime\.(morestack|(go)?[pP]anic|mem(move|clrNoHeapPointers|equal)|duff|cmpstring|slicecopy)` +
		`|^github\.com/usbarmory/tamago/`)
	runtimeFunc = regexp.MustCompile(`^(runtime\.|internal/runtime/maps\.|gcWriteBarrier)`)
)

// services say why a call into the runtime was compiled, and what to write instead.
var services = []struct {
	callee *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`[wW]riteBarrier|\.wb|typed`), "stores a pointer, which needs the garbage collector; store an index into a table"},
	{regexp.MustCompile(`\.map|makemap|/maps\.`), "uses a map; use an array"},
	{regexp.MustCompile(`chan|select|newproc`), "uses a channel or a goroutine, which the kernel runs beneath"},
	{regexp.MustCompile(`defer`), "uses defer; make the call before each return"},
	{regexp.MustCompile(`\.print`), "prints through Go's runtime; use Print of pvos/kernel/klog"},
	{regexp.MustCompile(`new|malloc|slice|concat|conv|tostring`),
		"allocates (new, make, append, a string or interface value, or a variable whose address escapes); use a fixed array or a field of a table"},
}

// CheckKernel reports each place where the kernel needs Go's runtime, which does
// not exist in machine mode, or touches the floating-point registers, which hold
// a process's values. It follows direct calls into libraries.
func (img *Image) CheckKernel() error {
	var faults []string
	verdicts := map[abi.Addr]string{}
	for _, fn := range img.symbols() {
		if !img.inKernel(fn) || initFunc.MatchString(fn.Name) {
			continue
		}
		for in := range img.instructions(fn) {
			if fault := img.judge(fn, in, verdicts); fault != "" {
				at := img.kernelLine(in.pc)
				faults = append(faults, fmt.Sprintf("%v: %s %s", at, at.Func, fault))
			}
		}
	}
	if faults = slices.Compact(faults); len(faults) > 0 {
		return fmt.Errorf("the kernel runs without Go's runtime, and this code cannot:\n%s", strings.Join(faults, "\n"))
	}
	return nil
}

// inKernel reports whether fn was compiled as part of a machine-mode package.
func (img *Image) inKernel(fn Symbol) bool {
	s, ok := img.debug().spanAt(fn.Addr)
	return ok && isKernel(s.pkg) && !trampoline.MatchString(fn.Name)
}

func isKernel(pkg string) bool {
	return kernelPackage.MatchString(pkg)
}

// kernelLine returns the kernel's line at pc, rather than an inlined library's,
// and the user's own before any other.
func (img *Image) kernelLine(pc abi.Addr) Location {
	frames := img.Frames(pc)
	if f, ok := FirstYours(frames); ok {
		return f
	}
	for _, f := range frames {
		if strings.HasPrefix(f.Func, "pvos/") {
			return f
		}
	}
	return img.Locate(pc)
}

// judge says what is wrong with an instruction of fn, if anything. verdicts
// holds the same for the library functions that have been looked into.
func (img *Image) judge(fn Symbol, in instruction, verdicts map[abi.Addr]string) string {
	if in.float && !switchFunc.MatchString(fn.Name) {
		return "uses floating point, which only SAVESW and LOADSW may touch; use integers"
	}
	callee, ok := img.SymbolAt(in.target)
	switch {
	case !ok || callee == fn || img.inKernel(callee):
		return ""
	case trampoline.MatchString(callee.Name):
		return img.judgeLibrary(callee, verdicts)
	case harmless.MatchString(callee.Name):
		return ""
	case runtimeFunc.MatchString(callee.Name):
		for _, s := range services {
			if s.callee.MatchString(callee.Name) {
				return fmt.Sprintf("%s (it calls %s)", s.advice, callee.Name)
			}
		}
		return "calls " + callee.Name + ", a service of Go's runtime"
	case img.judgeLibrary(callee, verdicts) != "":
		return "calls " + callee.Name + ", which needs Go's runtime or floating point; do without it"
	}
	return ""
}

func (img *Image) judgeLibrary(fn Symbol, verdicts map[abi.Addr]string) string {
	if verdict, ok := verdicts[fn.Addr]; ok {
		return verdict
	}
	verdicts[fn.Addr] = "" // for recursion
	for in := range img.instructions(fn) {
		if fault := img.judge(fn, in, verdicts); fault != "" {
			verdicts[fn.Addr] = fault
			break
		}
	}
	return verdicts[fn.Addr]
}
