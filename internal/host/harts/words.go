package harts

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"pvos/internal/abi"
)

// process names a process, or a thread of the runtime.
func (s *scene) process(h abi.Handle) string {
	if h == 0 {
		return "a runtime thread"
	}
	return cmp.Or(s.names[h], "a process")
}

// thread names whoever has a TCB at some entry.
func (s *scene) thread(slot int, at entryIndex) string {
	if slot == 0 {
		return "None"
	}
	return cmp.Or(s.names[ownerOf(s.births, slot, at)], fmt.Sprintf("TCB[%d]", slot))
}

// A label is the name of a field, and whose that is if the name leaves it open.
type label struct {
	field
	name, whose string
}

func (l label) String() string { return l.name }

// inFull is the name with whose it is.
func (l label) inFull() string {
	if l.whose == "" {
		return l.name
	}
	return l.name + " of " + l.whose
}

// label names the memory of an entry as the kernel's source does.
func (s *scene) label(i entryIndex) label {
	const wholeStateword = 1 << 10 // bytes, or more
	e := s.log[i]
	size := int64(e.Size)
	switch e.Op {
	case abi.TurnSave, abi.TurnResume:
		size = wholeStateword
	case abi.TurnRead, abi.TurnWrite:
	default:
		size = 1
	}
	f := s.variables.at(e.Addr, size)
	if e.Op == abi.TurnSave || e.Op == abi.TurnResume {
		f.path = ".Stateword"
	}
	l := label{field: f}
	switch _, variable, _ := strings.Cut(f.table, "."); f.table {
	case "sem.Table":
		l.name, l.whose = "s", "semaphore "+cmp.Or(s.things[ownerOf(s.made, f.index, i)], fmt.Sprint(f.index))
	case "sem.Mutexes":
		l.name, l.whose = "m", "mutex "+cmp.Or(s.things[ownerOf(s.made, abi.MaxSems+f.index, i)], fmt.Sprint(f.index))
	case "sched.Table":
		l.name = s.thread(f.index, i)
	case "":
		l.name = "the program's memory"
	default:
		if l.name = variable; f.index >= 0 {
			l.name += fmt.Sprintf("[%d]", f.index)
		}
	}
	l.name += f.path
	return l
}

var (
	places  = []string{"Free", "Ready", "Running", "Blocked", "Parked", "OnErrand"}
	reasons = []string{"NotWaiting", "OnSemaphore", "OnJoin", "OnDelay", "OnWakeup", "OnSpawn", "OnMutex"}
)

// value returns " = " and what an entry read or left, if that can be said briefly.
func (s *scene) value(i entryIndex, f field) string {
	n := f.number(s.log[i].Value)
	oneOf := func(names []string) string {
		if n < 0 || n >= int64(len(names)) {
			return fmt.Sprint(" = ", n)
		}
		return " = " + names[n]
	}
	switch kind := f.typeName[strings.LastIndex(f.typeName, "/")+1:]; {
	case kind == "sched.PID":
		return " = " + s.thread(int(n), i)
	case kind == "sched.Place":
		return oneOf(places)
	case kind == "abi.Reason":
		return oneOf(reasons)
	case kind == "bool":
		return oneOf([]string{"false", "true"})
	case kind == "hart.Set":
		return fmt.Sprintf(" = %#b", n)
	case s.log[i].Size > 8 || f.size > 8 || kind == "sched.Queue" || n != 0 && (kind == "abi.Handle" || n > math.MaxInt32):
		return ""
	}
	return fmt.Sprint(" = ", n)
}

// A callName is how a program writes a call, with %s for the thing or the process that it is on.
type callName struct {
	format    string
	onProcess bool
}

var callNames = map[abi.Call]callName{
	abi.CallWait: {"Wait(%s)", false}, abi.CallSignal: {"Signal(%s)", false}, abi.CallTryWait: {"TryWait(%s)", false},
	abi.CallWaitFor: {"WaitFor(%s)", false}, abi.CallDeleteSem: {"Delete(%s)", false}, abi.CallInspect: {"Inspect(%s)", false},
	abi.CallSignalEvery: {"SignalEvery(%s)", false},

	abi.CallLock: {"Lock(%s)", false}, abi.CallUnlock: {"Unlock(%s)", false}, abi.CallTryLock: {"TryLock(%s)", false},
	abi.CallLockFor: {"LockFor(%s)", false}, abi.CallDeleteMutex: {"Delete(%s)", false}, abi.CallInspectMutex: {"Inspect(%s)", false},

	abi.CallWakeup: {"Wakeup(%s)", true}, abi.CallSuspend: {"Suspend(%s)", true}, abi.CallResume: {"Resume(%s)", true},
	abi.CallJoin: {"Join(%s)", true}, abi.CallState: {"State(%s)", true}, abi.CallPriority: {"Priority(%s)", true},
	abi.CallStart: {"Spawn(%s)", true}, abi.CallStartAt: {"SpawnAt(%s)", true},

	abi.CallCreateSem: {format: "CreateSem"}, abi.CallCreateMutex: {format: "CreateMutex"}, abi.CallSleep: {format: "Sleep"},
	abi.CallYield: {format: "Yield"}, abi.CallDelay: {format: "Delay"}, abi.CallExit: {format: "exits"},
	abi.CallSetPriority: {format: "SetPriority(%s)"}, abi.CallReadyList: {format: "ReadyList"}, abi.CallAudit: {format: "Audit"},
}

// bookkeeping are the calls that a program makes without writing them. A story has them only where they fail.
var bookkeeping = map[abi.Call]string{
	abi.CallClaim: "begins a Spawn", abi.CallContinue: "ends its loan", abi.CallAdopt: "becomes a process",
	abi.CallSettle: "waits for the others", abi.CallBegin: "begins", abi.CallMeet: "meets the others", abi.CallSelf: "Self",
	abi.CallEnlist: "becomes a spare", abi.CallGauge: "reads a gauge", abi.CallOwns: "begins a Spawn",
	abi.CallCase: "picks a case", abi.CallHart: "Hart", abi.CallHarts: "Harts",
}

// isAdded reports whether e is a kernel call that a lab has added.
func isAdded(e abi.TurnEntry) bool { return e.Op == abi.TurnCall && abi.Call(e.Size) >= abi.NumCalls }

// isPoke reports whether e is the system call with which Go's collector asks a thread to stop.
func isPoke(e abi.TurnEntry) bool {
	return e.Op == abi.TurnTrap && e.Size == abi.IsSyscall && e.Before == abi.SysTgkill
}

// opening says how an episode began, such as "alice: Wait(mutex)".
func (s *scene) opening(ep *episode) string {
	e := s.log[ep.first()]
	switch {
	case e.Op == abi.TurnTick:
		return "a timer comes due"
	case e.Op == abi.TurnTrap && int64(e.Addr) < 0 && s.locksAnObject(ep):
		return "the timer's Signal"
	case e.Op == abi.TurnTrap && int64(e.Addr) < 0:
		return s.process(ep.process) + " is interrupted"
	case isPoke(e):
		return s.process(ep.process) + ": the collector's signal"
	case e.Op == abi.TurnTrap && e.Size == abi.IsSyscall:
		return s.process(ep.process) + ": a system call"
	case e.Op == abi.TurnTrap:
		return s.process(ep.process) + " takes a fault"
	case e.Op != abi.TurnCall:
		return "idle, it looks for work"
	case s.isTimeout(ep):
		return s.process(ep.process) + ": its time is up"
	}
	c, object := abi.Call(e.Size), cmp.Or(s.things[abi.Handle(e.Addr)], "nothing")
	name, known := callNames[c]
	if fn, ok := s.image.Callee(e.PC); ok && isAdded(e) && strings.HasPrefix(fn.Name, "pvos/sys.") {
		name.format = strings.TrimPrefix(fn.Name, "pvos/sys.")
	} else if !known {
		name.format = cmp.Or(bookkeeping[c], fmt.Sprint("kernel call ", e.Size))
	} else if name.onProcess {
		object = cmp.Or(s.names[abi.Handle(e.Addr)], "nobody")
	} else if c == abi.CallSetPriority {
		object = fmt.Sprint(int64(e.Addr))
	}
	return s.process(ep.process) + ": " + strings.Replace(name.format, "%s", object, 1)
}

// verb says whether an entry reads or writes.
func (s *scene) verb(i entryIndex) string {
	switch s.log[i].Op {
	case abi.TurnWrite, abi.TurnStore, abi.TurnUpdate, abi.TurnSave:
		return "writes"
	}
	return "reads"
}

// action says what an entry does, or "" if it is nothing to tell.
func (s *scene) action(i entryIndex) string {
	switch e := s.log[i]; e.Op {
	case abi.TurnCall, abi.TurnTrap, abi.TurnTick:
		return s.opening(s.within[i])
	case abi.TurnPending:
		if s.within[i].first() == i {
			return "wakes from wfi"
		}
	case abi.TurnSave:
		return "SAVESW " + strings.TrimSuffix(s.label(i).name, ".Stateword")
	case abi.TurnResume:
		return "LOADSW " + strings.TrimSuffix(s.label(i).name, ".Stateword")
	case abi.TurnIPI:
		return fmt.Sprint("sends an IPI to hart ", e.Addr)
	case abi.TurnSleep:
		return "sleeps in wfi"
	case abi.TurnReturn:
		return "returns to " + s.process(abi.Handle(e.Value))
	case abi.TurnSpin:
		return "spins on " + s.label(i).name
	case abi.TurnLocking:
		return "goes for " + s.label(i).name
	case abi.TurnRead, abi.TurnWrite, abi.TurnPeek, abi.TurnLoad, abi.TurnStore, abi.TurnUpdate:
		l := s.label(i)
		switch s.lockUses[i] {
		case takes:
			return "takes " + l.name
		case frees:
			return "frees " + l.name
		}
		return s.verb(i) + " " + l.name + s.value(i, l.field)
	}
	return ""
}
