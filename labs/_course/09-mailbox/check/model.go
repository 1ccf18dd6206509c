package main

import (
	"sort"
	"strconv"

	"pvos/labs/judge"
)

// box holds the rules of a Mailbox. A Send's Note is its letter's index in letters.
type box struct {
	closed bool
	held   judge.List // letters by topic, and within a topic oldest first
}

type letter struct{ topic, text string }

var letters []letter

// A receipt is what Receive returns.
type receipt struct {
	text string
	ok   bool
}

func (r receipt) String() string { return judge.Quote(r.text) + ", " + strconv.FormatBool(r.ok) }

const done judge.Stage = 1

// span returns where in held the letters of a call's topic are.
func (b *box) span(c *judge.Call) (from, to int) {
	topic := c.Args[0].(string)
	from = sort.Search(b.held.Len(), func(i int) bool { return letters[b.held.At(i)].topic >= topic })
	return from, sort.Search(b.held.Len(), func(i int) bool { return letters[b.held.At(i)].topic > topic })
}

func (b *box) Act(e judge.Event) bool {
	if e.Stage() == done {
		return false
	}
	switch e.Op {
	case "Close":
		b.closed = true
	case "Send":
		if e.Want(!b.closed); !b.closed {
			_, end := b.span(e.Call)
			b.held.Insert(end, e.Note.(int))
		}
	case "Receive":
		from, to := b.span(e.Call)
		if from == to {
			return false
		}
		e.Want(receipt{letters[b.held.Remove(from)].text, true})
	}
	e.SetStage(done)
	return true
}

func (b *box) Allow(e judge.Event) string {
	if e.Kind == judge.Called || e.Kind == judge.Returns && e.Stage() == done {
		return ""
	} else if e.Op != "Receive" {
		return e.Op + " must do its work at once, and wait for nobody"
	}
	from, to := b.span(e.Call)
	switch {
	case e.Stage() == done || from < to:
		return "there is a message for it"
	case e.Kind == judge.Waits && b.closed:
		return "the mailbox is closed"
	case e.Kind == judge.Returns && e.Value.(receipt).ok:
		return "there is no message of that topic"
	case e.Kind == judge.Returns && !b.closed:
		return "the mailbox is open"
	}
	return ""
}
