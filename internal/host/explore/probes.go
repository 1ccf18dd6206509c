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

// The compiler reports plain accesses. Maps, copy, channels, package sync and
// atomics are in code that it does not instrument, so the host puts a breakpoint
// at the start of each such function, and tells the kernel how to read its arguments.

const (
	onStack = 0
	a0      = 10
	a1      = 11
	closure = 26
)

// A rule makes a probe of each function whose whole name matches.
type rule struct {
	name    string
	probe   abi.Probe
	returns bool // the function is not run
}

func object(op abi.Op, arg uint8, ownOnly bool) abi.Probe {
	return abi.Probe{Shape: abi.ShapePlain, Op: op, Arg: arg, OwnOnly: ownOnly}
}

func access(shape abi.Shape, op abi.Op, arg, size uint8) abi.Probe {
	return abi.Probe{Shape: shape, Op: op, Arg: arg, Size: size, OwnOnly: true}
}

var rules = []rule{
	// These are called from container/... too. The size of a single value is not given.
	{`runtime\.raceread`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpRead, Arg: a0, Size: 1}, true},
	{`runtime\.racewrite`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpWrite, Arg: a0, Size: 1}, true},
	{`runtime\.racereadrange`, abi.Probe{Shape: abi.ShapeRange, Op: abi.OpRead, Arg: a0}, true},
	{`runtime\.racewriterange`, abi.Probe{Shape: abi.ShapeRange, Op: abi.OpWrite, Arg: a0}, true},

	{`runtime\.mapaccess\w+`, access(abi.ShapeMap, abi.OpRead, a1, 8), false},
	{`runtime\.(mapassign\w*|mapdelete\w*|mapclear)`, access(abi.ShapeMap, abi.OpWrite, a1, 8), false},
	{`runtime\.mapIterStart`, abi.Probe{Shape: abi.ShapeMap, Op: abi.OpRead, Arg: a1, Size: 8, OwnOnly: true, Note: abi.NoteMapOrder}, false},
	{`runtime\.mapIterNext`, access(abi.ShapeIterator, abi.OpRead, a0, 8), false},
	{`maps\.clone`, access(abi.ShapeMap, abi.OpRead, a1, 8), false},
	{`runtime\.slicecopy`, access(abi.ShapeCopy, abi.OpWrite, a0, 0), false},
	{`runtime\.typedslicecopy`, access(abi.ShapeTypedCopy, abi.OpWrite, a0, 0), false},
	{`runtime\.growslice\w*`, access(abi.ShapeGrow, abi.OpRead, a0, 0), false},
	{`runtime\.slicebytetostring`, access(abi.ShapeRange, abi.OpRead, a1, 0), false},

	{`pvos/sys\.TSL`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpTSL, Arg: a0, Size: 4}, false},
	{`pvos/sys\.\(\*SpinLock\)\.(Lock|With)`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpSpinLock, Arg: a0, Size: 4}, false},
	{`pvos/sys\.\(\*SpinLock\)\.Unlock`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpStore, Arg: a0, Size: 4}, false},

	// Libraries synchronize on the program's behalf, so their calls count too.
	{`runtime\.(chansend1|chanrecv[12]|selectnbsend|closechan|chanlen)`, object(abi.OpSync, a0, false), false},
	{`runtime\.selectnbrecv`, object(abi.OpSync, a1, false), false},
	{`runtime\.selectgo`, abi.Probe{Shape: abi.ShapeSelect, Op: abi.OpSync, Note: abi.NoteSelect}, false},
	{`sync\.\(\*(Mutex|RWMutex|rlocker|Cond|WaitGroup)\)\.((Try)?R?Lock|R?[Uu]nlock|Wait|Signal|Broadcast|Add)`, object(abi.OpSync, a0, false), false},
	{`context\.\(\*cancelCtx\)\.(cancel|Err|Done)`, object(abi.OpSync, a0, false), false},
	{`sync\.\(\*(Map|Pool)\)\.[A-Z]\w+`, object(abi.OpSync, a0, true), false},
	{`sync\.\(\*Once\)\.Do`, object(abi.OpOnce, a0, true), false},
	{`sync\.OnceFunc\.func1`, object(abi.OpOnce, closure, true), false},
	{`time\.(AfterFunc|\(\*Timer\)\.Reset)`, object(abi.OpTimer, a0, false), false},

	{`pvos/labs/judge\.luck`, abi.Probe{Shape: abi.ShapeLuck, Note: abi.NoteRandom}, false},
	{`pvos/labs/judge\.remark`, abi.Probe{Shape: abi.ShapeRemark}, true},

	{`time\.Sleep`, abi.Probe{Shape: abi.ShapeSleep, Op: abi.OpTimeout}, true},
	{`runtime\.Gosched`, abi.Probe{Shape: abi.ShapeSleep, Op: abi.OpCall, Size: uint8(abi.CallYield)}, true},
	{`runtime\.goexit1`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpGoexit}, false},
	{`runtime\.rand`, abi.Probe{Shape: abi.ShapeRandom}, false},
	{`runtime\.GC`, abi.Probe{}, true},
	{`runtime\.gcMarkTermination`, abi.Probe{Op: abi.OpCollect}, false},
	{`time\.(Now|Since|Until)`, abi.Probe{Note: abi.NoteClock, OwnOnly: true}, false},
	{`math/rand(/v2)?\.(\(\*runtimeSource\)|runtimeSource)\.(Int63|Uint64)`, abi.Probe{Note: abi.NoteRandom}, false},
}

var (
	atomicFunction = regexp.MustCompile(`^sync/atomic\.(?:\(\*(\w+)(?:\[.*\])?\)\.)?(Load|Store|Add|Swap|CompareAndSwap|And|Or)(\w*)(\.abi0)?$`)
	// The kernel uses these too, so only the program's calls of them are probed.
	clearFunction = regexp.MustCompile(`^runtime\.memclr(NoHeap|Has)Pointers(-tramp\d+)?$`)
)

func atomicProbe(name string) (p abi.Probe, ok bool) {
	m := atomicFunction.FindStringSubmatch(name)
	if m == nil {
		return p, false
	}
	p = access(abi.ShapePlain, abi.OpUpdate, a0, 8)
	switch of := m[1] + m[3]; {
	case of == "Value":
		p.Size = 16
	case of == "Bool" || strings.HasSuffix(of, "32"):
		p.Size = 4
	}
	switch m[2] {
	case "Load":
		p.Op = abi.OpLoad
	case "Store":
		p.Op = abi.OpStore
	}
	if m[4] != "" {
		p.Arg = onStack
	}
	return p, true
}

// A Program is an instrumented image with its probes in place.
type Program struct {
	*image.Image
	Probed string // the path of the image to boot
}

// Prepare adds the probes to a copy of an image that was built with Instrument.
func Prepare(img *image.Image) (*Program, error) {
	flat := img.Flat()
	var table abi.ProbeTable
	table.OwnStart, table.OwnEnd = img.Watched()
	var err error
	add := func(p abi.Probe, at abi.Addr, returns bool) {
		if int(table.Len) == len(table.Probes) {
			err = errors.New("the program uses more kinds of atomics and locks than the explorer can watch")
			return
		}
		resume, problem := img.Displace(flat, at, abi.SlotsAt+abi.Addr(table.Len)*image.SlotSize)
		if p.At, err = at, cmp.Or(err, problem); !returns {
			p.Resume = resume
		}
		table.Probes[table.Len] = p
		table.Len++
	}

	patterns := make([]*regexp.Regexp, len(rules))
	for i, r := range rules {
		patterns[i] = regexp.MustCompile(`^` + r.name + `$`)
	}
	for _, fn := range img.Symbols() {
		if fn.Addr >= img.Header.DataStart {
			break
		}
		if fn.Name == "runtime.goexit.abi0" { // assembly comes after the package's Go
			table.RuntimeEnd = fn.Addr
		}
		if p, ok := atomicProbe(fn.Name); ok {
			add(p, img.Body(fn), false)
		} else if i := slices.IndexFunc(patterns, func(p *regexp.Regexp) bool { return p.MatchString(fn.Name) }); i >= 0 {
			add(rules[i].probe, img.Body(fn), rules[i].returns)
		}
	}
	for _, call := range img.OwnCalls() {
		if fn, _ := img.SymbolAt(call.Target); call.At < table.OwnEnd && clearFunction.MatchString(fn.Name) {
			p := access(abi.ShapeRange, abi.OpWrite, a0, 0)
			p.AtCall = true
			add(p, call.At, false)
		}
	}
	slices.SortFunc(table.Probes[:table.Len], func(a, b abi.Probe) int { return cmp.Compare(a.At, b.At) })

	var known bool
	if table.CheapRand, known = img.FieldOffset("runtime.m", "cheaprand"); !known || table.RuntimeEnd == 0 {
		return nil, errors.New("the explorer does not know this release of Go's runtime; use one that `pvos doctor` names as tested")
	}
	if err != nil {
		return nil, err
	}
	if _, err := binary.Encode(flat[abi.ProbesAt-abi.RAMBase:abi.SlotsAt-abi.RAMBase], binary.LittleEndian, &table); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "pvos-explore-*.img")
	if err != nil {
		return nil, err
	}
	_, err = file.Write(flat)
	if err = errors.Join(err, file.Close()); err != nil {
		os.Remove(file.Name())
		return nil, err
	}
	return &Program{img, file.Name()}, nil
}

// Close removes the copy.
func (p *Program) Close() { os.Remove(p.Probed) }
