package report

import (
	"fmt"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/qemu"
)

// sourceless is a program whose own files are those under "my app".
type sourceless struct{ program }

func (sourceless) Locate(abi.Addr) image.Location         { return image.Location{} }
func (sourceless) Source(image.Location) string           { return "" }
func (sourceless) SymbolAt(abi.Addr) (image.Symbol, bool) { return image.Symbol{}, false }
func (sourceless) File(name string) image.Location {
	return image.Location{File: name, Own: strings.HasPrefix(name, "my app/")}
}

func named(text string) (n abi.Name) {
	n.Len = uint8(copy(n.Bytes[:], text))
	return n
}

// deadlockOf has P1 wait on s1, P2 on s2 and so on. The arguments say who
// passed each of those last.
func deadlockOf(initial int32, lastPassed ...abi.Handle) *qemu.Outcome {
	o := &qemu.Outcome{Status: abi.StatusDeadlock, Exit: abi.ExitRecord{ByKernel: true}}
	for i, last := range lastPassed {
		h := abi.Handle(i + 1)
		o.Processes = append(o.Processes, abi.ProcessRecord{
			Handle: h, Object: h, State: abi.Waiting, Reason: abi.OnSemaphore, Name: named(fmt.Sprint("P", h)),
		})
		record := abi.SemRecord{Handle: h, LastPassed: last, Count: -1, Initial: initial, Name: named(fmt.Sprint("s", h))}
		o.Sems = append(o.Sems, qemu.Sem{SemRecord: record, Queue: []abi.Handle{h}})
	}
	return o
}

func TestCycles(t *testing.T) {
	for _, c := range []struct {
		name    string
		outcome *qemu.Outcome
		want    string
	}{
		{"one who waits for a ring is not in it", deadlockOf(1, 2, 3, 2), "[[P2 P3]]"},
		{"two rings", deadlockOf(1, 2, 1, 4, 3), "[[P1 P2] [P3 P4]]"},
		{"a lock taken twice", deadlockOf(1, 1), "[[P1]]"},
		{"a consumer that has emptied its buffer", deadlockOf(0, 1), "[]"},
		{"a chain that ends at one long gone", deadlockOf(1, 2, 99), "[]"},
	} {
		var rings [][]string
		for _, cycle := range (&report{program: sourceless{}, outcome: c.outcome}).survey().cycles() {
			var names []string
			for _, p := range cycle {
				names = append(names, p.name)
			}
			rings = append(rings, names)
		}
		if got := fmt.Sprint(rings); got != c.want {
			t.Errorf("%s: got %s; want %s", c.name, got, c.want)
		}
	}
}

func TestAProgramsOwnStatusIsNoVerdict(t *testing.T) {
	if text := explain(&qemu.Outcome{Status: abi.StatusDeadlock}); text != "" {
		t.Errorf("after os.Exit(121) the report is %q", text)
	}
}

const dumpEntry = `goroutine %d gp=0xc000002380 m=nil [sync.Cond.Wait, 3 minutes]:
sync.(*Cond).Wait(0xc000010000)
	sync/cond.go:71 +0x73 fp=0x1 sp=0x2 pc=0x3
main.get(...)
	my app/queue.go:12
main.main.func1()
	my app/main.go:30 +0x1c fp=0x1 sp=0x2 pc=0x3
created by main.main in goroutine 1
	my app/main.go:29 +0x40

`

func TestACrowdOfGoroutinesIsOneEntry(t *testing.T) {
	o := deadlockOf(1)
	for id := range 1000 {
		o.Stacks = fmt.Appendf(o.Stacks, dumpEntry, id+2)
	}
	const want = `goroutine 16, and 985 more are each waiting for a sync.Cond to be signalled
      my app/queue.go:12
      called from my app/main.go:30
      started at my app/main.go:29
`
	if text := explain(o); !strings.Contains(text, want) {
		t.Errorf("want\n%sin\n%s", want, text)
	}
}

func TestADumpCutShortStillGivesTheKernelsRecords(t *testing.T) {
	dump := fmt.Sprintf(dumpEntry, 1)
	for n := range dump {
		o := deadlockOf(1, 1)
		o.Stacks = []byte(dump[:n])
		if text := explain(o); !strings.Contains(text, "P1 is waiting on semaphore s1") {
			t.Fatalf("with %d bytes of the dump:\n%s", n, text)
		}
	}
}

func explain(o *qemu.Outcome) string { return (&report{program: sourceless{}, outcome: o}).explain() }
