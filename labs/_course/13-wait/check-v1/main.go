package main

import (
	"errors"
	"fmt"
	"math"
	"time"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"count": count, "queue": queue, "errors": refusals, "timeout": timeout, "load": judge.Load, "harts": judge.Load})
}

// shows compares a semaphore with a row of the lecture's table, such as "-1 [P2]".
func shows(s sys.Sem, after, want string) {
	count, queue := s.Inspect()
	got := fmt.Sprint(count, " ", queue)
	judge.Require(got == want, "after %s, the count and the queue are %s, and should be %s", after, got, want)
	sys.Audit()
}

func count() {
	s := sys.CreateSem("s", 2)
	s.Wait()
	shows(s, "one WAIT on a count of 2", "1 []")
	s.Wait()
	shows(s, "two WAITs on a count of 2", "0 []")
	for range 3 {
		s.Signal()
	}
	shows(s, "three SIGNALs on a count of 0", "3 []")
}

func queue() {
	s := sys.CreateSem("s", 0)
	p1, p2 := judge.Arrive("P1", s.Wait), judge.Arrive("P2", s.Wait)
	judge.Arrive("P3", s.Wait)
	shows(s, "three WAITs", "-3 [P1 P2 P3]")
	s.Signal()
	judge.Require(!s.TryWait(), "a newcomer took the pass that was meant for P1")
	judge.Settle()
	judge.Require(judge.Done(p1) && !judge.Done(p2), "one SIGNAL should let P1 go on, and nobody else")
	judge.Arrive("P4", s.Wait)
	shows(s, "a SIGNAL and a fourth WAIT", "-3 [P2 P3 P4]")
	for range 3 {
		s.Signal()
	}
	shows(s, "a SIGNAL for each waiter", "0 []")
}

// failure returns the error that call panics with.
func failure(call func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	call()
	return nil
}

func refusals() {
	stale := sys.CreateSem("stale", 1)
	stale.Delete()
	heir := sys.CreateSem("heir", 1) // of the same SCB
	judge.Require(errors.Is(failure(stale.Wait), sys.ErrDeleted), "WAIT on a deleted semaphore did not return abi.Deleted")
	judge.Require(errors.Is(failure(stale.Signal), sys.ErrDeleted), "SIGNAL on a deleted semaphore did not return abi.Deleted")
	shows(heir, "calls with the handle of its SCB's last owner", "1 []")

	full := sys.CreateSem("full", math.MaxInt32)
	judge.Require(errors.Is(failure(full.Signal), sys.ErrCount), "SIGNAL on the highest count did not return abi.BadCount")
	shows(full, "a SIGNAL too many", fmt.Sprint(math.MaxInt32, " []"))
}

func timeout() {
	s := sys.CreateSem("s", 0)
	judge.Arrive("P1", s.Wait)
	err := s.WaitFor(100 * time.Microsecond)
	judge.Require(err == sys.ErrTimeout, "a wait that nobody signalled ended with %v", err)
	shows(s, "a timeout", "-1 [P1]")
	judge.Arrive("P2", func() {
		err := s.WaitFor(time.Minute)
		judge.Require(err == nil, "a wait that was signalled in time ended with %v", err)
	})
	s.Signal()
	s.Signal()
}
