package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/sched"
)

// library is the state of the watch on what libraries do for the program.
var library struct {
	window abi.Addr  // the hooks' abi.Window, in RAM
	open   bool      // the hooks may have shut it since
	like   abi.Entry // what the accesses in it have in common

	entries uint32 // in the log
	steps   uint32 // which do not count towards the bound
}

func window() *abi.Window { return riscv64.At[abi.Window](library.window) }

func findWindow(at abi.Addr) {
	library.window = vm.Touch(at, true)
	w := window()
	w.OwnStart, w.OwnEnd, w.DataStart = probes().OwnStart, probes().OwnEnd, riscv64.Image().DataStart
}

// watchLibraries is called when there may be a second actor. What the first did
// until then comes before all else, so it can be in no race.
func watchLibraries() { window().Watching = library.entries < abi.MaxLibrary && !probes().Version1 }

// watched reports whether libraries are, or were when the running goroutine was
// held at the probe that it is back at.
func watched(h *sched.Hart) bool {
	if window().Watching {
		return true
	}
	a := find(h)
	return a != nil && a.held
}

// spend counts entries for a library. When they run out, the watch ends.
func spend(entries uint32) {
	if library.entries += entries; library.entries >= abi.MaxLibrary {
		window().Watching = false
		note(abi.NoteLibrary)
	}
}

// leavesRoom reports whether e lets no other actor go on, so that what a library
// does next is as much a part of the step as e is.
func leavesRoom(e *abi.Entry) bool {
	switch e.Sync {
	case abi.SyncLock, abi.SyncRLock, abi.SyncLook, abi.SyncRange:
		return true
	}
	return e.Op.IsPlain() || e.Op == abi.OpLoad || e.Op == abi.OpOnce
}

// inWindow reports whether the window is open for the running goroutine.
func inWindow(h *sched.Hart) bool { return window().Goroutine == abi.Addr(h.Frame.X[riscv64.G]) }

// openWindow lets the hooks note the accesses of a library's call. If the present
// step has no room for them, the goroutine is held for one that has.
func openWindow(h *sched.Hart, o origin) {
	shutWindow()
	like := abi.Entry{Op: abi.OpLibrary, PC: o.site, Inside: o.inside, Flags: abi.InLibrary}
	if !o.unwatched {
		if a := find(h); a != owner() || a.held || !step.roomy {
			hold(h, like, 0).do(like)
			countLibraryStep()
		}
	}
	like.Actor = owner().id
	library.open, library.like = true, like
	w := window()
	w.Goroutine, w.From, w.To, w.Ignoring, w.Len = abi.Addr(h.Frame.X[riscv64.G]), o.from, o.to, o.unwatched, 0
	w.Openings++
}

func countLibraryStep() {
	const entriesOfAStep = 3
	library.steps++
	spend(entriesOfAStep)
}

// ride logs an access of the library for which the window is open.
func ride(access abi.Entry) {
	if access.Size == 0 || window().Ignoring || library.entries >= abi.MaxLibrary {
		return
	}
	e := library.like
	e.Op, e.Addr, e.Size, e.Flags = access.Op, access.Addr, access.Size, e.Flags|access.Flags
	record(e)
	spend(1)
	if e.Op == abi.OpWrite {
		owner().progress()
	}
}

// drainWindow moves what the hooks have noted to the log.
func drainWindow() {
	w := window()
	for i := range min(w.Len, uint64(len(w.Accesses))) {
		a := &w.Accesses[i]
		ride(abi.Entry{Op: a.Op, Addr: a.Addr, Size: a.Size})
	}
	w.Len = 0
}

func shutWindow() {
	if library.open {
		drainWindow()
		library.open, window().Goroutine = false, 0
	}
}

// bypassPool has a library's Get make a new object, and its Put drop one, as a
// pool may. Else each Println would order goroutines, and hide their races.
func bypassPool(h *sched.Hart, p *abi.Probe) {
	const closure = 26 // the register
	f := &h.Frame
	create := linux.Word(abi.Addr(f.X[riscv64.A0]) + probes().PoolNew)
	if p.Shape == abi.ShapeGet && create != 0 {
		f.X[closure], f.PC = uint64(create), linux.Word(create)
		return
	}
	f.X[riscv64.A0], f.X[riscv64.A1], f.PC = 0, 0, abi.Addr(f.X[riscv64.RA])
}
