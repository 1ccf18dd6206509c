package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"pvos/internal/abi"
)

// summary is a State in one line.
func summary(s *State) string {
	var words []string
	for _, c := range s.changes() {
		switch c.Op {
		case SetStatus:
			words = append(words, strings.TrimSpace(fmt.Sprint(c.Process.Name, ":", c.Status.Activity, " ", c.Status.On)))
		case JoinRL:
			words = append(words, "RL<"+c.Process.Name)
		case SetCount:
			words = append(words, fmt.Sprint(c.Sem.Name, "=", c.N))
		case SetOwner:
			words = append(words, c.Sem.Name+"="+cmp.Or(c.Process, &Process{Name: "free"}).Name)
		case SetPriority:
			words = append(words, fmt.Sprint(c.Process.Name, "@", c.Priority))
		case SetLocks:
			words = append(words, fmt.Sprint("hart ", c.N, " ", c.Status.Activity, " ", c.Status.On))
		case Attach:
			words = append(words, c.Sem.Name+"<"+c.Process.Name)
		}
	}
	return strings.Join(words, ", ")
}

func (tp *tape) expect(t *testing.T, want string) {
	t.Helper()
	tp.drain()
	if got := summary(tp.recorder.model.now); got != want {
		t.Errorf("the state is\n%s; want\n%s", got, want)
	}
}

func TestLoanIsHiddenUntilTheWake(t *testing.T) {
	tp := newTape(Options{Keep: 100})
	tp.start(1, "A")
	tp.start(2, "B")
	tp.start(4, "C")
	tp.create(1, 1, "s", 0)
	tp.wait(1, 1, -1)
	tp.drain()
	before := tp.recorder.Kept()
	tp.move(1, abi.EventLend, abi.EventReady)
	tp.move(9, abi.EventReady) // a thread of Go's runtime
	tp.move(4, abi.EventReady)
	tp.expect(t, "A:waiting s, B:running, C:ready, RL<C, s=-1, s<A")
	if shown := tp.recorder.Kept() - before; shown != 1 {
		t.Errorf("%d steps are shown; want only that of C", shown)
	}
	tp.signal(2, 1, 0, 1)
	tp.expect(t, "A:ready, B:running, C:ready, RL<A, RL<C, s=0")
}

func TestRuntimeIsShownOnRequest(t *testing.T) {
	tp := newTape(Options{ShowRuntime: true})
	tp.start(1, "A")
	tp.create(1, 1, "s", 0)
	tp.wait(1, 1, -1)
	tp.move(9, abi.EventReady)
	tp.move(1, abi.EventLend, abi.EventReady)
	tp.expect(t, "A:ready, (Go thread 9):ready, RL<(Go thread 9), RL<A, s=-1, s<A")
}

func TestTimeoutAndSuspension(t *testing.T) {
	tp := newTape(Options{})
	for i := range 3 {
		tp.start(i+1, "w")
	}
	tp.create(1, 1, "s", 0)
	for i := range 3 {
		tp.wait(i+1, 1, int32(-i-1))
	}
	tp.move(2, abi.EventLend, abi.EventReady, abi.EventDispatch)
	tp.do(2, abi.Event{Kind: abi.EventTimeout, Object: handle(1), Count: -2})
	tp.do(2, abi.Event{Kind: abi.EventWake, Other: handle(2), Result: abi.TimedOut})
	tp.do(2, abi.Event{Kind: abi.EventSuspend, Object: handle(1), Result: abi.NotParent})
	tp.do(2, abi.Event{Kind: abi.EventSuspend, Object: handle(3)})
	tp.expect(t, "w:waiting s, w#2:running, w#3:suspended, s=-2, s<w, s<w#3")
	tp.do(2, abi.Event{Kind: abi.EventResume, Object: handle(3)})
	tp.move(2, abi.EventExit)
	tp.expect(t, "w:waiting s, w#3:waiting s, s=-2, s<w, s<w#3")
}

func TestLongRunKeepsTheNewestStepsAndTheStateAtTheCut(t *testing.T) {
	const rounds, keep = 30_000, 6*100 + 4 // the cut falls between a block and its SIGNAL
	r := pingPong(Options{Keep: keep}, rounds, "A", "B", "s")
	if r.Kept() != keep || r.Dropped() != 4+6*rounds-keep {
		t.Errorf("kept %d and dropped %d", r.Kept(), r.Dropped())
	}
	if got, want := summary(r.cut), "A:waiting s, B:running, s=-1, s<A"; got != want {
		t.Errorf("the cut is %s; want %s", got, want)
	}
	for step := range r.kept() {
		for _, c := range step.Changes {
			r.cut.apply(c)
		}
	}
	if !reflect.DeepEqual(r.cut.changes(), r.model.now.changes()) {
		t.Errorf("the steps lead from the cut to %s, not to %s", summary(r.cut), summary(r.model.now))
	}
}

func TestPollingIsOneStep(t *testing.T) {
	tp := newTape(Options{Keep: 100})
	tp.start(1, "A")
	tp.move(1, abi.EventState, abi.EventState, abi.EventState, abi.EventDelay, abi.EventState)
	tp.drain()
	var effects []string
	for step := range tp.recorder.kept() {
		effects = append(effects, step.effect())
	}
	if want := []string{"becomes a process", "3 times in a row", "", ""}; !reflect.DeepEqual(effects, want) {
		t.Errorf("got %q; want %q", effects, want)
	}
}

func TestBufferSeenTwiceCountsOnce(t *testing.T) {
	tp := newTape(Options{Keep: 100})
	tp.start(1, "A")
	tp.recorder.Finish(tp.drain())
	if n := tp.recorder.Kept(); n != 1 {
		t.Errorf("%d steps; want 1", n)
	}
}

func TestTableNeverSplitsALine(t *testing.T) {
	var out bytes.Buffer
	table := NewTable(&out, false)
	tp := newTape(Options{Table: table})
	tp.start(1, "P\t1\n")
	io.WriteString(table, "one\ntw")
	tp.create(1, 1, "s", 1)
	tp.drain()
	io.WriteString(table, "o\nthree")
	tp.wait(1, 1, 0)
	tp.do(1, abi.Event{Kind: abi.EventDelete, Object: handle(1)})
	tp.drain()
	err := table.close()
	const want = `one
two
process  call  count  queue
"P\t1\n"  CREATE_SEM(s)  1  ()
three
"P\t1\n"  WAIT(s)  0  ()
"P\t1\n"  DELETE_SEM(s)  -  ()
`
	if err != nil || out.String() != want {
		t.Errorf("got %v and\n%swant\n%s", err, &out, want)
	}
}

func TestTableLinesUpOnRequest(t *testing.T) {
	var out bytes.Buffer
	pingPong(Options{Table: NewTable(&out, true)}, 1, "A", "B", "s")
	const want = `process  call           count  queue
B        CREATE_SEM(s)      0  ()
A        WAIT(s)           -1  (A)
B        SIGNAL(s)          0  ()
`
	if out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

// A lab's kernel may record nonsense. Every view must still come out.
func FuzzEvents(f *testing.F) {
	f.Add([]byte{2, 1, 0, 0, 1, 1, 0, 0, 8, 1, 1, 0, 18, 1, 1, 0, 20, 1, 1, 255, 4, 1, 0, 1, 22, 1, 1, 0, 6, 1, 1, 0}, true)
	f.Add([]byte{6, 0, 3, 0, 9, 2, 0, 0, 15, 3, 3, 0, 7, 3, 0, 0, 19, 1, 1, 1, 99, 1, 1, 1}, false)
	f.Fuzz(func(t *testing.T, script []byte, showRuntime bool) {
		r := NewRecorder(Options{Keep: 5, ShowRuntime: showRuntime, Table: NewTable(io.Discard, false)})
		for ; len(script) >= 4; script = script[4:] {
			thread, other := int(script[1]%4), handle(int(script[2]%4))
			object := handle(int(script[2]%4) + int(script[2]/128)*abi.MaxSems)
			r.record(abi.Event{
				Kind: abi.EventKind(script[0]), Thread: uint16(thread), Hart: script[1] / 16, Actor: handle(thread),
				Object: object, Other: other, Count: int32(int8(script[3])),
			}, abi.Name{})
		}
		for extension, format := range formats {
			if err := format.write(io.Discard, r, testRun("p", "")); err != nil {
				t.Errorf("%s: %v", extension, err)
			}
		}
	})
}
