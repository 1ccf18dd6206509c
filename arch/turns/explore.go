package turns

import (
	"time"
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// Hooks are what the explorer needs of the kernel.
type Hooks struct {
	Process  func() abi.Handle    // the running one, or 0
	Audit    func()               // no hart is in the middle of anything
	Finish   func(abi.TurnEnding) // does not return
	TurnHost func()               // gives the host the machine, until that has put memory back
}

var hooks Hooks

var shared abi.Addr

// Exchange returns the RAM that the host reads.
func Exchange() *abi.TurnExchange { return riscv64.At[abi.TurnExchange](shared) }

// Explored reports whether plans decide the turns. Time is then virtual.
func Explored() bool { return shared != 0 }

// Explore hands the turns to the explorer, whose plans count from Begin on.
func Explore(exchange abi.Addr, b Bounds, h *Hooks) {
	shared, bounds = exchange, b
	now = virt.Time(time.Millisecond) // the runtime refuses a clock that reads 0
	copy(riscv64.Bytes(&hooks), riscv64.Bytes(h))
}

// schedule is the state of one. The host resets it with the rest of memory.
var schedule struct {
	begun, over bool
	steps       uint32
	since       [abi.Movers]uint32 // the step that each took last
	segment     uint64             // of the plan
	taken       uint32             // steps of that segment
	avoid       abi.MoverSet
	ticks       uint8     // how often the clock may still move early
	drainer     abi.Mover // the hart in Drain, plus 1
	hastened    uint8     // random moves of the clock, since the schedule or its meeting began
	yields      int       // since the clock last moved
	meeting     bool
	timed       bool // the clock moves in it
	expected    int  // at the meeting that is to begin
}

// The host is given the machine on a stack of its own, the only one that it leaves alone.
var (
	director registers
	stack    [1024]uint64
)

// Begin lets the host save the machine. It returns at the start of each schedule.
func Begin() {
	director.ra, director.g = uint64(riscv64.CodeOf(direct)), uint64(uintptr(unsafe.Pointer(&stack)))
	director.sp = director.g + uint64(unsafe.Sizeof(stack)) - riscv64.ArgumentRoom
	exchangeHarts(&self().registers, &director)
	plan := &Exchange().Plan
	schedule.begun, schedule.avoid, schedule.ticks, dice = true, plan.Avoid, plan.Ticks, abi.Mix(plan.Seed)
	schedule.since, schedule.steps, schedule.yields = [abi.Movers]uint32{}, 0, 0
	yield(working)
}

// direct runs anew for each schedule, from the registers that Begin gave it.
func direct() {
	hooks.TurnHost()
	returnToUser()
	fenced, armed = false, 0
	riscv64.Fence(false)
	var spent registers
	exchangeHarts(&spent, &self().registers)
}

// Restart ends a schedule. It does not return.
func Restart() {
	director.ra = uint64(riscv64.CodeOf(direct))
	exchangeHarts(&self().registers, &director)
}

// Stop ends the log and the bounds, so that a replay can make its report.
func Stop() { schedule.over = true }

// stepOut is yield for a hart that has finished its work in the kernel.
func stepOut(until state) {
	me := self()
	if me.inKernel = 0; watching() && (changed || until == sleeping) && isQuiet(me) {
		me.state, changed = until, false
		me.unwatched++
		hooks.Audit()
		me.unwatched--
	}
	yield(until)
}

func isQuiet(but *hart) bool {
	for id := range count {
		if h := &harts[id]; h != but && (h.state == working || h.state == spinning) {
			return false
		}
	}
	return true
}

// Sleeping reports whether a hart is in wfi, and whether an interrupt is pending.
func Sleeping(id abi.Mover) (sleeps, interrupted bool) {
	return harts[id].state == sleeping, harts[id].pending() != 0
}

// Meet waits until n harts have called it and the others can do no more. A
// meeting then begins, in which the clock moves ticks times. It lasts until no
// hart can take a step. Meet reports false if an interrupt must be served first.
func Meet(n int, ticks uint8) bool {
	schedule.expected, schedule.ticks, schedule.timed, Exchange().Met = n, ticks, ticks > 0, true
	stepOut(meeting)
	return schedule.meeting
}

// Meeting reports whether one is going on.
func Meeting() bool { return schedule.meeting }

// Rest waits until the present meeting is over, or reports false as Meet does.
func Rest() bool {
	if schedule.meeting {
		stepOut(resting)
		note(abi.TurnPending, 0, 0, 0)
	}
	return !schedule.meeting
}

// Resume returns to user mode as though there had been no trap.
func Resume() { loadRealHart(self()) }

// Drain lets the other harts finish what they are doing, for the program is about to end.
func Drain() {
	me := self()
	was := me.enabled
	me.enabled, schedule.drainer = 0, running+1
	stepOut(resting)
	me.enabled, schedule.drainer = was, 0
}
