package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/sched"
)

// starting is the go statement that is under way.
var starting struct {
	pid sched.PID
	origin
}

// goStatement sees one begin. It rides on its actor's step. But one who was only
// woken in another's has none, and one for whose child there is no room must wait.
func goStatement(h *sched.Hart) {
	site := abi.Addr(h.Frame.X[riscv64.RA])
	if site < probes().RuntimeEnd || linux.OnSystemStack(h) {
		return
	}
	o := trace(h)
	if o.unwatched {
		return
	}
	full := Actors == abi.MaxLiving && crowd.count >= Actors
	if full {
		note(abi.NoteCrowded)
	}
	if a := current(h); a.held || a != owner() || full {
		e := abi.Entry{Op: abi.OpGo, PC: o.site}
		hold(h, e, 0).do(e)
	}
	shutWindow()
	step.roomy, starting.pid, starting.origin = false, h.PID, o
}

// born sees the runtime make a new goroutine ready.
func born(h *sched.Hart) {
	if starting.pid == h.PID {
		starting.pid = sched.None
		admit(h, abi.Addr(h.Frame.X[riscv64.A1]), starting.origin)
	}
}

// goexit sees a goroutine end. Only the end of a process can affect another.
func goexit(h *sched.Hart) {
	if find(h) == nil {
		return
	}
	a := current(h)
	last := abi.Entry{Op: abi.OpGoexit, Actor: a.id, Addr: abi.Addr(h.Self().Handle)}
	if last.Addr != 0 && h.Self().Goroutine == a.g || a.id == abi.MainActor || probes().Version1 {
		hold(h, last, 0).do(last)
	} else {
		settle()
		last.Addr = 0
		record(last)
	}
	retire(a)
}
