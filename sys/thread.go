package sys

import (
	"bytes"
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"pvos/internal/abi"
)

// A process is a goroutine locked to a thread, so that the kernel's choice of
// thread is a choice of process. This file keeps Go's runtime supplied for that.

// processes has the present or last owner of each TCB.
var processes [abi.MaxThreads]atomic.Pointer[process]

type process struct {
	Process
	body   func()
	before *process // an earlier owner of the TCB, which exited with a mutex
}

// explored says whether the explorer chooses the schedule.
var explored bool

func register(handle abi.Result, name string, body func()) Process {
	p := &process{Process: Process{abi.Handle(handle), &name}, body: body}
	slot := &processes[p.handle.Slot()]
	if p.before = slot.Load(); p.before != nil && !(mutexesUsed.Load() && call(0, abi.CallOwns, p.before.handle) == 1) {
		p.before = p.before.before
	}
	slot.Store(p)
	return p.Process
}

// named returns the processes for a list of handles, unless a TCB has changed
// owner since the list was made.
func named(handles []abi.Handle) (list []Process, ok bool) {
	for _, handle := range handles {
		p := processes[handle.Slot()].Load()
		for p != nil && p.handle != handle {
			p = p.before
		}
		if p == nil {
			yieldThread()
			return nil, false
		}
		list = append(list, p.Process)
	}
	return list, true
}

func gauge(g abi.Gauge) int { return int(ecall(abi.CallGauge, uint64(g), 0, nil, 0)) }

// start runs as a package's init does: on the first thread, which the kernel knows as main.
func start() {
	runtime.LockOSThread()
	register(call(0, abi.CallSelf, abi.Handle(0)), "main", nil)
	actors := gauge(abi.GaugeExplored)
	if actors == 0 {
		addProcs(0)
		return
	}
	// Every schedule starts from here, so make the threads once.
	explored = true
	setProcs(2*actors + 2) // spares keep theirs, and plain goroutines need as many
	addSpares(actors)
	if gauge(abi.GaugeTurns) != 0 { // the other explorer begins in package hooks
		debug.SetGCPercent(-1)
		call(0, abi.CallBegin, abi.Handle(0))
	}
}

var procsLock sync.Mutex

// addProcs gives Go's runtime a P for each process, those to come included, and
// some for plain goroutines. Else a process could wait for one, and Go would be scheduling.
func addProcs(toCome int) {
	if explored {
		return
	}
	procsLock.Lock()
	defer procsLock.Unlock()
	need := gauge(abi.GaugeLocked) + toCome + runtime.NumCPU() + 1
	if runtime.GOMAXPROCS(0) < need {
		const ahead, growth = 8, 4 // setProcs stops the world, so add a few and a quarter more
		setProcs(need + ahead + need/growth)
	}
}

// setProcs also raises the collector's limit, which counts the memory that a P
// and its thread map, though they touch too little of it to need RAM.
func setProcs(n int) {
	const untouched = 200 << 10
	added := n - runtime.GOMAXPROCS(n)
	if limit := debug.SetMemoryLimit(-1); limit < math.MaxInt64/2 {
		debug.SetMemoryLimit(limit + int64(added)*untouched)
	}
}

// addSpares makes n threads that Spawn can claim, or as many as can be of use.
func addSpares(n int) {
	n = max(min(n, abi.MaxProcesses-gauge(abi.GaugeLocked)), 1)
	addProcs(n)
	enlisted := make(chan struct{}, n)
	for range n {
		go serve(enlisted)
	}
	for range n {
		<-enlisted
	}
}

// serve runs one process after another. If a body calls runtime.Goexit, the
// thread ends, and that ends the process as well.
func serve(enlisted chan<- struct{}) {
	runtime.LockOSThread()
	ecall(abi.CallEnlist, 0, 0, nil, 0)
	enlisted <- struct{}{}
	for handle := waitLong(0); ; handle = keepWaiting(0) {
		p := processes[abi.Handle(handle).Slot()].Load()
		body := p.body
		p.body = nil // for the collector
		body()
		for ecall(abi.CallExit, 0, 0, nil, 0) == abi.BadState { // suspended
			runtime.Gosched() // the collector may be what woke us
		}
	}
}

// adopt makes the calling goroutine a process. It exits when the goroutine
// ends, because a thread ends with the goroutine that is locked to it.
func adopt() {
	addProcs(1) // first: to wait for it with the thread locked would tie up the thread
	runtime.LockOSThread()
	var traceback [32]byte
	header, _, _ := bytes.Cut(traceback[:runtime.Stack(traceback[:], false)], []byte(" ["))
	name := string(header) // "goroutine 7"
	r := callNamed(0, abi.CallAdopt, 0, name)
	if r < 0 {
		runtime.UnlockOSThread()
	}
	register(must(r, "adopt", name), name, nil)
}
