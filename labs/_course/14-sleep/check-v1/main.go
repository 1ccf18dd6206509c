package main

import (
	"fmt"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"sleep": sleep, "early": early, "others": others, "ring": ring, "harts": ring})
}

// shows lets p get as far as it can, and then compares its state and its two bits.
func shows(p sys.Process, after string, state sys.State, waiting, wakeupWaiting bool) {
	const form = "%v, waiting=%v, wakeupWaiting=%v"
	judge.Settle()
	a, b := p.Bits()
	got, want := fmt.Sprintf(form, p.State(), a, b), fmt.Sprintf(form, state, waiting, wakeupWaiting)
	judge.Require(got == want, "after %s, the process is %s; it should be %s", after, got, want)
}

// obedient starts a process that sleeps once for each signal, n times, and then waits for one more.
func obedient(n int) (sys.Process, sys.Sem) {
	goOn := sys.CreateSem("go on", 0)
	return judge.Arrive("sleeper", func() {
		for range n {
			goOn.Wait()
			sys.Sleep()
		}
		goOn.Wait()
	}), goOn
}

func sleep() {
	p, goOn := obedient(2)
	for range 2 {
		goOn.Signal()
		shows(p, "SLEEP", sys.Sleeping, true, false)
		sys.Wakeup(p)
		shows(p, "SLEEP and WAKEUP", sys.Waiting, false, false)
	}
	goOn.Signal()
}

func early() {
	p, goOn := obedient(2)
	for range 2 {
		sys.Wakeup(p)
		shows(p, "an early WAKEUP", sys.Waiting, false, true)
	}
	goOn.Signal()
	shows(p, "two early WAKEUPs and a SLEEP", sys.Waiting, false, false)
	goOn.Signal()
	shows(p, "two early WAKEUPs and two SLEEPs", sys.Sleeping, true, false)
	sys.Wakeup(p)
	sys.Wakeup(p)
	shows(p, "two WAKEUPs for one SLEEP", sys.Waiting, false, true)
	goOn.Signal()

	sys.Wakeup(sys.Self())
	sys.Sleep()
}

func others() {
	gone := judge.Spawn("gone", func() {})
	judge.Join()
	heir, goOn := obedient(1) // it gets the same TCB
	sys.Wakeup(gone)
	sys.Wakeup(sys.Process{})
	goOn.Signal()
	shows(heir, "a WAKEUP for its TCB's last owner, and SLEEP", sys.Sleeping, true, false)
	sys.Wakeup(heir)
	judge.Settle()
	sys.Wakeup(heir)
	judge.Settle()
	judge.Require(!judge.Done(heir), "WAKEUP let a process through a semaphore")
	sys.Audit()
	goOn.Signal()
}

// ring passes one wakeup round and round.
func ring() {
	const size, laps = 3, 500
	var members [size]sys.Process
	passes := 0
	for i := range members {
		members[i] = judge.Spawn(fmt.Sprint("P", i+1), func() {
			for lap := range laps {
				sys.Sleep()
				judge.Require(passes == lap*size+i, "P%d woke out of turn", i+1)
				passes++
				sys.Wakeup(members[(i+1)%size])
			}
		})
	}
	sys.Wakeup(members[0])
}
