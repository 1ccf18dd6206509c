package main

import (
	"slices"

	"pvos/labs/judge"
)

// bank holds the rules: each operation takes effect as one step. A call's Note
// is its operation.
type bank struct {
	balances judge.List
	apart    bool // also judge who may wait for whom

	// The scenario's calls give the same results in any order, and are too many to
	// try them all. So each is taken to have its effect as it returns.
	commute bool
}

type operation struct {
	accounts []int // indices of balances; Transfer's from comes first
	amount   int
	jams     bool
}

const (
	done judge.Stage = iota + 1
	refused
)

func (b *bank) Act(e judge.Event) bool {
	if e.Stage() != 0 || b.commute {
		return false
	}
	b.apply(e)
	return true
}

func (b *bank) apply(e judge.Event) {
	op := e.Note.(operation)
	if e.SetStage(done); e.Op == "Open" {
		return
	}
	add := func(i, amount int) { b.balances.Set(op.accounts[i], b.balances.At(op.accounts[i])+amount) }
	balance := b.balances.At(op.accounts[0])
	switch {
	case e.Op == "Balance":
		e.Want(balance)
	case e.Op == "Total":
		e.Want(balance + b.balances.At(op.accounts[1]))
	case e.Op == "Deposit":
		add(0, op.amount)
	case balance < op.amount:
		e.SetStage(refused)
		e.Want(false)
	case op.jams:
		e.Want(false)
	default:
		e.Want(true)
		if add(0, -op.amount); e.Op == "Transfer" {
			add(1, op.amount)
		}
	}
}

func (b *bank) Allow(e judge.Event) string {
	if b.commute && e.Kind == judge.Returns {
		b.apply(e)
	}
	switch {
	case e.Kind == judge.Returns && e.Stage() == 0:
		return "it has not taken effect"
	case e.Kind == judge.Returns && e.Stage() == refused && e.Begun():
		return "it called dispense when the money was not there"
	case e.Kind == judge.Returns && e.Stage() == done && e.Op == "Withdraw" && !e.Ended():
		return "the money was there, and it did not call dispense"
	case e.Kind == judge.Waits && !slices.ContainsFunc(e.Pending, dispensing):
		return "no machine is dispensing: that is a deadlock"
	case e.Kind == judge.Waits && b.apart && e.Op != "Open" && !slices.ContainsFunc(linked(e), dispensing):
		return "neither it nor any call that it could wait for has an account in common with a slow withdrawal"
	}
	return ""
}

func dispensing(c *judge.Call) bool { return c.Begun() && !c.Ended() }

// linked returns the pending calls that a chain of common accounts leads to.
func linked(e judge.Event) []*judge.Call {
	found := []*judge.Call{e.Call}
	for i := 0; i < len(found) && !dispensing(found[i]); i++ {
		uses := func(account int) bool { return slices.Contains(found[i].Note.(operation).accounts, account) }
		for _, c := range e.Pending {
			if slices.ContainsFunc(c.Note.(operation).accounts, uses) && !slices.Contains(found, c) {
				found = append(found, c)
			}
		}
	}
	return found
}
