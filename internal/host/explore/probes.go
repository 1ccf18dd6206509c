package explore

import (
	"cmp"
	"encoding/binary"
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// A Program is an instrumented image with its probes in place.
type Program struct {
	*image.Image
	Probed string // the path of the image to boot

	functions []abi.Function
}

// Prepare adds the probes to a copy of an image that was built with Instrument.
func Prepare(img *image.Image) (*Program, error) { return prepare(img, false) }

// Close removes the copy.
func (p *Program) Close() { os.Remove(p.Probed) }

var errUnknownRuntime = errors.New("the explorer does not know this release of Go's runtime; use one that `pvos doctor` names as tested")

func prepare(img *image.Image, version1 bool) (*Program, error) {
	p := prober{Image: img, flat: img.Flat()}
	p.table.OwnStart, p.table.OwnEnd = img.Watched()
	p.table.Version1 = version1
	program := &Program{Image: img}
	for _, fn := range img.Functions() {
		p.visit(fn.Symbol)
		program.functions = append(program.functions,
			abi.Function{Start: abi.TextOffset(fn.Addr - abi.RAMBase), Frame: uint32(fn.Frame), Code: p.codeOf(fn)})
	}
	if len(program.functions) >= len(abi.Exchange{}.Functions) {
		return nil, errors.New("the program and its libraries have more functions than the explorer can tell apart; import less")
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "pvos-explore-*.img")
	if err != nil {
		return nil, err
	}
	_, err = file.Write(p.flat)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(file.Name())
		return nil, err
	}
	program.Probed = file.Name()
	return program, nil
}

var plumbing = regexp.MustCompile(`^(runtime|sync|sync/atomic|internal/sync|internal/runtime/\w+|time)\.`)

func (p *prober) isOwn(at abi.Addr) bool { return p.table.OwnStart <= at && at < p.table.OwnEnd }

func (p *prober) codeOf(fn image.Function) abi.Code {
	switch {
	case p.isOwn(fn.Addr) && (!fn.Borrowed || p.table.Version1):
		return abi.Own
	case fn.Instrumented && strings.HasPrefix(fn.Name, "internal/sync."): // a library's own instance of the map behind sync.Map
		return abi.Library
	case plumbing.MatchString(fn.Name):
		return abi.Plumbing
	case fn.Instrumented, strings.HasPrefix(fn.Name, "reflect."): // the runtime supplies some of those
		return abi.Library
	}
	return abi.Unwatched
}

// A prober puts the probes in a copy of an image.
type prober struct {
	*image.Image
	flat  []byte
	table abi.ProbeTable
	err   error
	born  bool // it has found where goroutines are
}

func (p *prober) add(probe abi.Probe, at abi.Addr, resumes bool) {
	t := &p.table
	if slices.ContainsFunc(t.Probes[:t.Len], func(other abi.Probe) bool { return other.At == at }) {
		return
	} else if int(t.Len) == len(t.Probes) {
		p.err = errors.New("the program uses more kinds of atomics and locks than the explorer can watch")
		return
	}
	resume, err := p.Displace(p.flat, at, abi.SlotsAt+abi.Addr(t.Len)*image.SlotSize)
	if probe.At, p.err = at, cmp.Or(p.err, err); resumes {
		probe.Resume = resume
	}
	t.Probes[t.Len] = probe
	t.Len++
}

// The kernel uses these too, so only the program's calls of them are probed.
var clearFunction = regexp.MustCompile(`^runtime\.memclr(NoHeap|Has)Pointers(-tramp\d+)?$`)

// visit adds the probes that belong in a function.
func (p *prober) visit(fn image.Symbol) {
	rules := currentRules
	if p.table.Version1 {
		rules = version1Rules
	}
	if probe, ok := atomicProbe(fn.Name); ok {
		p.add(probe, p.Body(fn), true)
	}
	for _, r := range rules() {
		if !strings.HasPrefix(fn.Name, r.prefix) || !r.name.MatchString(fn.Name) {
			continue
		} else if r.place != atReturns {
			p.add(r.probe, p.Body(fn), r.place == atStart)
			continue
		}
		for _, at := range p.Returns(fn) {
			p.add(r.probe, at, false)
		}
	}

	if fn.Name == "runtime.goexit.abi0" { // assembly comes after the package's Go
		p.table.RuntimeEnd = fn.Addr
	}
	own, starts := p.isOwn(fn.Addr), fn.Name == "runtime.newproc.func1"
	if !own && !starts {
		return
	}
	for _, call := range p.Calls(fn) {
		switch callee, _ := p.SymbolAt(call.Target); {
		case own && clearFunction.MatchString(callee.Name):
			p.add(access(abi.ShapeClear, abi.OpWrite, a0, 0), call.At, true)
		case starts && callee.Name == "runtime.runqput":
			p.add(abi.Probe{Shape: abi.ShapeBorn}, call.At, true)
			p.born = true
		}
	}
}

// finish writes the table into the copy.
func (p *prober) finish() error {
	t := &p.table
	slices.SortFunc(t.Probes[:t.Len], func(a, b abi.Probe) int { return cmp.Compare(a.At, b.At) })
	known := p.born && t.RuntimeEnd != 0
	offset := func(typeName, field string) abi.Addr {
		at, ok := p.FieldOffset(typeName, field)
		known = known && ok
		return at
	}
	t.CheapRand, t.GoID, t.GoPC = offset("runtime.m", "cheaprand"), offset("runtime.g", "goid"), offset("runtime.g", "gopc")
	t.Bubble = offset("runtime.g", "bubble")
	if t.PoolNew = offset("sync.Pool", "New"); !known {
		return errUnknownRuntime
	} else if p.err != nil {
		return p.err
	}
	_, err := binary.Encode(p.flat[abi.ProbesAt-abi.RAMBase:abi.SlotsAt-abi.RAMBase], binary.LittleEndian, t)
	return err
}
