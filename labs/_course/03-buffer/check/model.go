package main

import "pvos/labs/judge"

// queue holds the rules of a Buffer.
type queue struct {
	capacity int
	loose    bool // any capacity will do
	items    judge.List
}

const done judge.Stage = 1

func (q *queue) ready(op string) bool {
	if op == "Put" {
		return q.loose || q.items.Len() < q.capacity
	}
	return q.items.Len() > 0
}

func (q *queue) Act(e judge.Event) bool {
	if e.Stage() == done || !q.ready(e.Op) {
		return false
	}
	if e.SetStage(done); e.Op == "Put" {
		q.items.Push(e.Int(0))
	} else {
		e.Want(q.items.Remove(0))
	}
	return true
}

func (q *queue) Allow(e judge.Event) string {
	cannot, can := "the buffer is empty", "there is an item for it"
	if e.Op == "Put" {
		cannot, can = "the buffer is full", "there is room for its item"
	}
	switch {
	case e.Kind == judge.Returns && e.Stage() != done:
		return cannot
	case e.Kind == judge.Waits && q.loose && e.Op == "Put" && q.items.Len() > 0:
	case e.Kind == judge.Waits && (e.Stage() == done || q.ready(e.Op)):
		return can
	}
	return ""
}
