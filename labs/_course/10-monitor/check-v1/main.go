package main

import (
	"fmt"
	"sync/atomic"

	monitor "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"wait": wait, "signal": signal, "broadcast": broadcast, "theft": theft})
}

// A room watches who is inside the student's monitor.
type room struct {
	*monitor.Monitor
	taken atomic.Bool
}

func newRoom() *room { return &room{Monitor: monitor.New()} }

func (r *room) arrive() { judge.Require(!r.taken.Swap(true), "two processes are inside the monitor") }

func (r *room) inside(body func()) func() {
	return func() {
		r.Enter()
		r.arrive()
		body()
		r.taken.Store(false)
		r.Leave()
	}
}

func (r *room) wait(c *monitor.Cond) {
	r.taken.Store(false)
	c.Wait()
	r.arrive()
}

func (r *room) waiter(name string, c *monitor.Cond) sys.Process {
	return judge.Arrive(name, r.inside(func() { r.wait(c) }))
}

func wait() {
	r := newRoom()
	c := r.NewCond()
	p := r.waiter("waiter", c)
	judge.Require(!judge.Done(p), "Wait returned with no Signal")
	r.inside(func() {
		c.Signal()
		judge.Settle()
	})()
	judge.Join()

	notEmpty := r.NewCond()
	items := 0
	for i := range 2 {
		judge.Spawn(fmt.Sprint("consumer", i+1), r.inside(func() {
			for items == 0 {
				r.wait(notEmpty)
			}
			items--
		}))
	}
	judge.Spawn("producer", func() {
		for range 2 {
			r.inside(func() {
				notEmpty.Signal()
				items++
			})()
		}
	})
}

func signal() {
	r := newRoom()
	c, other := r.NewCond(), r.NewCond()
	r.inside(c.Signal)()
	bystander := r.waiter("bystander", other)
	first, second := r.waiter("first", c), r.waiter("second", c)
	judge.Require(!judge.Done(first) && !judge.Done(bystander), "Wait returned for a Signal that came before it")
	r.inside(c.Signal)()
	judge.Settle()
	judge.Require(!judge.Done(bystander), "Signal woke a process that waits on another condition")
	judge.Require(judge.Done(first) && !judge.Done(second), "Signal should wake the first waiter, and only that one")
	r.inside(func() {
		c.Signal()
		c.Signal()
		other.Signal()
	})()
	judge.Join()
	late := r.waiter("late", c)
	judge.Require(!judge.Done(late), "Wait returned for a Signal that came before it")
	r.inside(c.Signal)()
}

func broadcast() {
	r := newRoom()
	c := r.NewCond()
	for range 2 {
		waiters := []sys.Process{r.waiter("first", c), r.waiter("second", c), r.waiter("third", c)}
		for _, p := range waiters {
			judge.Require(!judge.Done(p), "%v was woken by a Broadcast that came before its Wait", p)
		}
		r.inside(c.Broadcast)()
		judge.Settle()
		for _, p := range waiters {
			judge.Require(judge.Done(p), "%v still waits after a Broadcast", p)
		}
	}
}

// theft has two processes take turns. Each wakes the other and at once waits on
// the same condition.
func theft() {
	for _, wake := range []func(*monitor.Cond){(*monitor.Cond).Signal, (*monitor.Cond).Broadcast} {
		r := newRoom()
		c := r.NewCond()
		last := ""
		for _, name := range []string{"ping", "pong"} {
			judge.Spawn(name, r.inside(func() {
				last = name
				wake(c)
				r.wait(c)
				judge.Require(last != name, "%s took the wakeup that it had sent to the other", name)
				last = name
				wake(c)
			}))
		}
		judge.Join()
	}
}
