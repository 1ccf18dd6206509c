package main

import (
	"fmt"
	"sync/atomic"

	readers "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"exclusion": exclusion, "sharing": sharing, "writer-turn": writerTurn, "reader-turn": readerTurn})
}

// A room watches who is inside the student's lock.
type room struct {
	lock             *readers.Lock
	readers, writers atomic.Int32
}

func newRoom() *room { return &room{lock: readers.New()} }

func (r *room) reader(inside func()) func() {
	return func() {
		r.lock.StartRead()
		r.readers.Add(1)
		judge.Require(r.writers.Load() == 0, "a reader went in beside a writer")
		inside()
		r.readers.Add(-1)
		r.lock.EndRead()
	}
}

func (r *room) writer(inside func()) func() {
	return func() {
		r.lock.StartWrite()
		judge.Require(r.writers.Add(1) == 1, "a writer went in beside a writer")
		judge.Require(r.readers.Load() == 0, "a writer went in beside a reader")
		inside()
		r.writers.Add(-1)
		r.lock.EndWrite()
	}
}

func briefly() {}

func exclusion() {
	r := newRoom()
	for i := range 2 {
		judge.Spawn(fmt.Sprint("reader", i+1), r.reader(briefly))
		judge.Spawn(fmt.Sprint("writer", i+1), r.writer(briefly))
	}
	judge.Join()
	r.writer(briefly)()
	r.reader(briefly)()
}

func sharing() {
	const n = 4
	r := newRoom()
	leave := sys.CreateSem("leave", 0)
	for _, behindWriter := range []bool{false, true} {
		if behindWriter {
			r.lock.StartWrite()
		}
		for i := range n {
			judge.Spawn(fmt.Sprint("reader", i+1), r.reader(leave.Wait))
		}
		if behindWriter {
			judge.Settle()
			r.lock.EndWrite()
		}
		judge.Settle()
		inside := r.readers.Load()
		judge.Require(inside == n, "only %d of %d readers are inside, and there is no writer", inside, n)
		for range n {
			leave.Signal()
		}
		judge.Join()
	}
}

// turn has one process inside, lets a second wait, and sees that a third of the
// first one's kind does not get in before the second. It does so twice over,
// because a lock can be fair when new and not when used.
func turn(kind, otherKind string, one, other func(inside func()) func()) {
	leave := sys.CreateSem("leave", 0)
	for range 2 {
		var served atomic.Bool
		judge.Arrive("early "+kind, one(leave.Wait))
		judge.Arrive(otherKind, other(func() { served.Store(true) }))
		judge.Arrive("late "+kind, one(func() {
			judge.Require(served.Load(), "a %s overtook a waiting %s; a stream of them would starve it", kind, otherKind)
		}))
		leave.Signal()
		judge.Join()
	}
}

func writerTurn() {
	r := newRoom()
	turn("reader", "writer", r.reader, r.writer)
}

func readerTurn() {
	r := newRoom()
	turn("writer", "reader", r.writer, r.reader)
}
