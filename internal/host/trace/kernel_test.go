package trace

import (
	"fmt"
	"unsafe"

	"pvos/internal/abi"
)

// A tape makes events in the order that the kernel records them.
type tape struct {
	recorder *Recorder
	buffer   *abi.TraceBuffer
	now      int64
}

func newTape(options Options) *tape {
	return &tape{recorder: NewRecorder(options), buffer: new(abi.TraceBuffer)}
}

func handle(slot int) abi.Handle { return abi.NewHandle(slot, 1) }

func (t *tape) put(slot abi.Event) {
	if int(t.buffer.Len) == len(t.buffer.Events) {
		t.drain()
	}
	t.buffer.Events[t.buffer.Len] = slot
	t.buffer.Len++
}

// drain hands the buffer over, as on FrameTraceFull, and returns what it held.
func (t *tape) drain() *abi.TraceBuffer {
	full := t.buffer
	t.recorder.Consume(full)
	t.buffer = new(abi.TraceBuffer)
	return full
}

// do records an event of the thread, which runs on the hart of its number's parity.
func (t *tape) do(thread int, e abi.Event) {
	t.now += 100
	e.Time, e.Thread, e.Hart, e.Actor = t.now, uint16(thread), uint8(thread%2), handle(thread)
	t.put(e)
}

func (t *tape) move(thread int, kinds ...abi.EventKind) {
	for _, kind := range kinds {
		t.do(thread, abi.Event{Kind: kind})
	}
}

func (t *tape) name(text string) {
	var n abi.Name
	n.Len = uint8(copy(n.Bytes[:], text))
	t.put(*(*abi.Event)(unsafe.Pointer(&n)))
}

// start makes a thread a running process.
func (t *tape) start(thread int, name string) {
	t.move(thread, abi.EventReady, abi.EventDispatch)
	t.do(thread, abi.Event{Kind: abi.EventSpawn, Object: handle(thread)})
	t.name(name)
}

func (t *tape) create(thread, sem int, name string, count int32) {
	t.do(thread, abi.Event{Kind: abi.EventCreate, Object: handle(sem), Count: count, PC: 1})
	t.name(name)
}

func (t *tape) wait(thread, sem int, after int32) {
	t.do(thread, abi.Event{Kind: abi.EventWait, Object: handle(sem), Count: after, PC: 2})
	if after < 0 {
		t.do(thread, abi.Event{Kind: abi.EventBlock, Count: int32(abi.OnSemaphore)})
	}
}

func (t *tape) signal(thread, sem int, after int32, woken int) {
	t.do(thread, abi.Event{Kind: abi.EventSignal, Object: handle(sem), Count: after, PC: 3})
	if after <= 0 {
		t.do(thread, abi.Event{Kind: abi.EventWake, Other: handle(woken)})
	}
}

// pingPong records a setup of 4 steps, and rounds of 6 in which process 1
// waits on a semaphore and process 2 wakes it.
func pingPong(options Options, rounds int, waiter, waker, sem string) *Recorder {
	t := newTape(options)
	t.start(1, waiter)
	t.start(2, waker)
	t.create(2, 1, sem, 0)
	t.do(2, abi.Event{Kind: abi.EventDelay})
	for range rounds {
		t.wait(1, 1, -1)
		t.signal(2, 1, 0, 1)
		t.move(1, abi.EventReady, abi.EventDispatch)
	}
	t.drain()
	return t.recorder
}

func testRun(program, sourceLine string) Run {
	return Run{Program: program, Harts: 2, Ending: "exit status 0", Locate: func(pc abi.Addr) (Site, bool) {
		return Site{File: program, Line: int(pc), First: int(pc), Lines: []string{fmt.Sprint(sourceLine, " ", pc)}}, true
	}}
}
