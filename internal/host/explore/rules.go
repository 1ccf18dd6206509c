package explore

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"pvos/internal/abi"
)

// The compiler reports plain accesses. Maps, copy, channels, package sync and
// atomics are in code that it does not instrument, so the host puts a breakpoint
// at the start of each such function, and tells the kernel how to read its arguments.

// Where an argument is.
const (
	onStack = 0
	a0      = 10
	a1      = 11
	closure = 26
)

// A rule makes a probe of each function whose whole name matches.
type rule struct {
	name   *regexp.Regexp
	prefix string // that all such names have, which is quicker to try
	probe  abi.Probe
	place  place
}

// A place is where in a function its probe goes.
type place uint8

const (
	atStart   place = iota
	instead         // at the start, and the function is not run
	atReturns       // at each of them
)

func on(name string, p abi.Probe, at place) rule {
	prefix, _ := regexp.MustCompile(name).LiteralPrefix()
	return rule{regexp.MustCompile(`^(?:` + name + `)$`), prefix, p, at}
}

func object(op abi.Op, does abi.Sync, arg uint8, callers abi.Callers) abi.Probe {
	return abi.Probe{Shape: abi.ShapePlain, Op: op, Sync: does, Arg: arg, Callers: callers}
}

// synchronizes is the rule for an operation on a channel or a lock. Code that is
// not watched does those on the program's behalf too, so any caller counts.
func synchronizes(name string, does abi.Sync) rule {
	return on(name, object(abi.OpSync, does, a0, abi.AnyCaller), atStart)
}

func access(shape abi.Shape, op abi.Op, arg, size uint8) abi.Probe {
	return abi.Probe{Shape: shape, Op: op, Arg: arg, Size: size, Callers: abi.WatchedCaller}
}

// commonRules hold in every version. Version 1 tokens count their steps, so a rule
// that would add or remove one belongs in currentRules.
func commonRules() []rule {
	return []rule{
		on(`runtime\.mapaccess\w+|maps\.clone`, access(abi.ShapeMap, abi.OpRead, a1, 8), atStart),
		on(`runtime\.(mapassign\w*|mapdelete\w*|mapclear)`, access(abi.ShapeMap, abi.OpWrite, a1, 8), atStart),
		on(`runtime\.mapIterStart`, abi.Probe{Shape: abi.ShapeMap, Op: abi.OpRead, Arg: a1, Size: 8, Callers: abi.WatchedCaller, Note: abi.NoteMapOrder}, atStart),
		on(`runtime\.mapIterNext`, access(abi.ShapeIterator, abi.OpRead, a0, 8), atStart),
		on(`runtime\.slicecopy`, access(abi.ShapeCopy, abi.OpWrite, a0, 0), atStart),
		on(`runtime\.typedslicecopy`, access(abi.ShapeTypedCopy, abi.OpWrite, a0, 0), atStart),
		on(`runtime\.growslice\w*`, access(abi.ShapeGrow, abi.OpRead, a0, 0), atStart),
		on(`runtime\.slicebytetostring`, access(abi.ShapeRange, abi.OpRead, a1, 0), atStart),

		on(`pvos/sys\.TSL`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpTSL, Arg: a0, Size: 4}, atStart),
		on(`pvos/sys\.\(\*SpinLock\)\.(Lock|With)`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpSpinLock, Arg: a0, Size: 4}, atStart),
		on(`pvos/sys\.\(\*SpinLock\)\.Unlock`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpStore, Arg: a0, Size: 4}, atStart),

		synchronizes(`runtime\.(chansend1|selectnbsend)`, abi.SyncSend),
		synchronizes(`runtime\.chanrecv[12]`, abi.SyncReceive),
		synchronizes(`runtime\.closechan`, abi.SyncClose),
		synchronizes(`runtime\.chanlen`, abi.SyncLen),
		on(`runtime\.selectnbrecv`, object(abi.OpSync, abi.SyncReceive, a1, abi.AnyCaller), atStart),
		on(`runtime\.selectgo`, abi.Probe{Shape: abi.ShapeSelect, Op: abi.OpSync, Note: abi.NoteSelect}, atStart),
		synchronizes(`sync\.\(\*(RW)?Mutex\)\.Lock`, abi.SyncLock),
		synchronizes(`sync\.\(\*(RW)?Mutex\)\.TryLock`, abi.SyncTryLock),
		synchronizes(`sync\.\(\*(RW)?Mutex\)\.Unlock`, abi.SyncUnlock),
		synchronizes(`sync\.\(\*(RWMutex\)\.R|rlocker\)\.)Lock`, abi.SyncRLock),
		synchronizes(`sync\.\(\*RWMutex\)\.TryRLock`, abi.SyncTryRLock),
		synchronizes(`sync\.\(\*(RWMutex\)\.R|rlocker\)\.)Unlock`, abi.SyncRUnlock),
		synchronizes(`sync\.\(\*WaitGroup\)\.Add`, abi.SyncAdd),
		synchronizes(`sync\.\(\*WaitGroup\)\.Wait`, abi.SyncWait),
		synchronizes(`sync\.\(\*Cond\)\.Wait`, abi.SyncCondWait),
		synchronizes(`sync\.\(\*Cond\)\.(Signal|Broadcast)`, abi.SyncAny),
		on(`sync\.\(\*Map\)\.[A-Z]\w+`, object(abi.OpSync, abi.SyncAny, a0, abi.WatchedCaller), atStart),
		on(`sync\.\(\*Once\)\.Do`, object(abi.OpOnce, abi.SyncAny, a0, abi.WatchedCaller), atStart),
		on(`sync\.OnceFunc\.func1`, object(abi.OpOnce, abi.SyncAny, closure, abi.WatchedCaller), atStart),
		on(`time\.(AfterFunc|\(\*Timer\)\.Reset)`, object(abi.OpTimer, abi.SyncAny, a0, abi.AnyCaller), atStart),

		on(`pvos/labs/judge\.luck`, abi.Probe{Shape: abi.ShapeLuck, Note: abi.NoteRandom}, atStart),
		on(`pvos/labs/judge\.remark`, abi.Probe{Shape: abi.ShapeRemark}, instead),
		on(`pvos/labs/judge\.giveUp`, abi.Probe{Note: abi.NoteUnjudged}, instead),

		on(`time\.Sleep`, abi.Probe{Shape: abi.ShapeSleep, Op: abi.OpTimeout}, atStart),
		on(`runtime\.Gosched`, abi.Probe{Shape: abi.ShapeSleep, Op: abi.OpCall, Size: uint8(abi.CallYield)}, instead),
		on(`runtime\.goexit1`, abi.Probe{Op: abi.OpGoexit}, atStart),
		on(`runtime\.rand`, abi.Probe{Shape: abi.ShapeRandom}, atStart),
		on(`runtime\.gcMarkTermination`, abi.Probe{Op: abi.OpCollect}, atStart),
		on(`time\.(Now|Since|Until)`, abi.Probe{Note: abi.NoteClock, Callers: abi.OwnCaller}, atStart),
		on(`math/rand(/v2)?\.(\(\*runtimeSource\)|runtimeSource)\.(Int63|Uint64)`, abi.Probe{Note: abi.NoteRandom}, atStart),
	}
}

// Of two rules that would put a probe in one place, the first holds.
var currentRules = sync.OnceValue(func() []rule {
	return slices.Concat([]rule{
		on(`pvos/internal/user/hooks\.trap`, abi.Probe{Shape: abi.ShapeHook}, instead),
		on(`reflect\.mapIterStart`, access(abi.ShapeMap, abi.OpRead, a1, 8), atStart),
		on(`reflect\.mapIterNext`, access(abi.ShapeIterator, abi.OpRead, a0, 8), atStart),
		on(`reflect\.typedmemmove`, access(abi.ShapeMove, abi.OpWrite, a0, 0), atStart),
		synchronizes(`reflect\.chansend0`, abi.SyncSend),
		synchronizes(`reflect\.chanrecv`, abi.SyncReceive),
		synchronizes(`runtime\.block`, abi.SyncNever),

		on(`sync\.\(\*Map\)\.Load`, object(abi.OpSync, abi.SyncLook, a0, abi.WatchedCaller), atStart),
		on(`sync\.\(\*Map\)\.Range`, object(abi.OpSync, abi.SyncRange, a0, abi.WatchedCaller), atStart),
		on(`sync\.\(\*Map\)\.Range`, abi.Probe{Op: abi.OpLeave, Callers: abi.WatchedCaller}, atReturns),
		on(`sync\.\(\*Pool\)\.Get`, abi.Probe{Shape: abi.ShapeGet, Op: abi.OpSync, Arg: a0, Callers: abi.OwnCaller}, atStart),
		on(`sync\.\(\*Pool\)\.Put`, abi.Probe{Shape: abi.ShapePut, Op: abi.OpSync, Arg: a0, Callers: abi.OwnCaller}, atStart),
		on(`time\.stopTimer`, object(abi.OpTimer, abi.SyncStop, a0, abi.AnyCaller), atStart),

		on(`internal/synctest\.(Wait|Run)`, abi.Probe{Op: abi.OpRested}, atReturns),

		on(`runtime\.newproc`, abi.Probe{Op: abi.OpGo}, atStart),
		on(`runtime\.(coroexit|corostart\.deferwrap1)`, abi.Probe{Op: abi.OpGoexit}, atStart),
	}, commonRules())
})

// Version 1 watched package container/... as the program's own, and no other library.
var version1Rules = sync.OnceValue(func() []rule {
	return slices.Concat([]rule{
		// The size of a single value is not given.
		on(`runtime\.raceread`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpRead, Arg: a0, Size: 1}, instead),
		on(`runtime\.racewrite`, abi.Probe{Shape: abi.ShapePlain, Op: abi.OpWrite, Arg: a0, Size: 1}, instead),
		on(`runtime\.racereadrange`, abi.Probe{Shape: abi.ShapeRange, Op: abi.OpRead, Arg: a0}, instead),
		on(`runtime\.racewriterange`, abi.Probe{Shape: abi.ShapeRange, Op: abi.OpWrite, Arg: a0}, instead),
		synchronizes(`context\.\(\*cancelCtx\)\.(cancel|Err|Done)`, abi.SyncAny),
		on(`sync\.\(\*Pool\)\.[A-Z]\w+`, object(abi.OpSync, abi.SyncAny, a0, abi.OwnCaller), atStart),
		on(`runtime\.GC`, abi.Probe{}, instead),
	}, commonRules())
})

var atomicFunction = regexp.MustCompile(`^sync/atomic\.(?:\(\*(\w+)(?:\[.*\])?\)\.)?(Load|Store|Add|Swap|CompareAndSwap|And|Or)(\w*)(\.abi0)?$`)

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
