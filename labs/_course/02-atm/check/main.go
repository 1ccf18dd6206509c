// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"math"
	"slices"
	"strconv"

	atm "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"balance": judge.Generated(func(s *judge.Scene) {
			least := 5000
			if s.Moves > 12 && s.OneIn(2) {
				least = 1<<60 + 1
			}
			b := open(s, s.Between(1, 2), least, false)
			b.play(func() { b.do(judge.Pick(s, "Deposit", "Withdraw", "Balance"), b.any(1)) })
		}),
		"overdraft": judge.Generated(func(s *judge.Scene) {
			b := open(s, 1, 0, false)
			b.troubled = true
			b.play(func() { b.do(judge.Pick(s, "Deposit", "Withdraw", "Withdraw", "Withdraw", "Balance"), b.any(1)) })
		}),
		"transfer": judge.Generated(func(s *judge.Scene) {
			b := open(s, judge.Pick(s, 2, 2, 3, 3, 4), 0, false)
			b.troubled = s.OneIn(2)
			b.play(b.anything)
		}),
		"apart": judge.Generated(apart),
	})
}

func apart(s *judge.Scene) {
	if s.Swells { // many wait for one account
		b := open(s, 1, 100, true)
		s.Do("slow", b.call("Withdraw", operation{accounts: []int{0}, amount: 10, jams: true}).Slow(true))
		s.Settle()
		for i := range s.Many {
			s.Do(judge.Name(i), b.call("Deposit", operation{accounts: []int{0}, amount: 1 << 40}))
		}
		s.Settle()
		s.Release()
		s.Settle()
		s.Do("ann", b.call("Balance", operation{accounts: []int{0}}))
		return
	} else if s.Large { // one is slow, and all the others are used meanwhile
		b := open(s, s.Many, 100, true)
		s.Do("ann", b.call("Withdraw", operation{accounts: []int{0}, amount: 10}).Slow(true))
		s.Settle()
		for i := 1; i+1 < s.Many; i++ {
			s.Do("ben", b.call("Transfer", operation{accounts: []int{i, i + 1}, amount: 10}))
		}
		s.Settle()
		for i := 1; i < s.Many; i++ { // and then all are slow at once, while the bank grows
			s.Do(judge.Name(i), b.call("Withdraw", operation{accounts: []int{i}, amount: 10}).Slow(true))
		}
		s.Settle()
		for i := range 2 * s.Many {
			b.openMore(-1000 - i)
		}
		for s.Settle(); s.Release(); {
		}
		s.Settle()
		b.audit()
		return
	}
	b := open(s, s.Between(2, 5), 100, true)
	b.troubled, s.Cast = true, max(s.Cast, 4)
	s.Do(s.Anyone(), b.call("Withdraw", operation{accounts: b.any(1), amount: 10, jams: s.OneIn(3)}).Slow(true))
	b.play(b.anything)
}

type branch struct {
	*judge.Scene
	watch    *judge.Object
	accounts []*atm.Account
	unit     int  // of all amounts
	troubled bool // machines may be slow, and jam
}

// An account is an index of a branch's. A story has a letter for it, since its number may be long.
type account int

func (a account) String() string {
	if a >= 26 {
		return (a % 26).String() + strconv.Itoa(int(a/26))
	}
	return string(rune('A' + a))
}

// open opens n accounts. Their numbers differ, and that is all that can be said of them.
func open(s *judge.Scene, n, least int, apart bool) *branch {
	b, model := &branch{Scene: s, unit: 1}, bank{apart: apart, commute: s.Large}
	var numbers []int
	first, gap := judge.Pick(s, 1, 1, 0, -2, 1001), judge.Pick(s, 1, 1, 1, 7, 6400, 1<<32)
	if s.Moves > 6 && s.OneIn(6) { // no float64 tells these apart
		first, gap = 1<<60, 1
	} else if s.Moves > 6 && s.OneIn(6) { // nor do their last digits
		gap = 1e9
	}
	extremes, extreme := []int{math.MinInt, 0, math.MaxInt, -1, 1}, n > 1 && n <= 5 && s.Moves > 6 && s.OneIn(4) // not in the first stories
	if n > 1 && n <= 5 && s.Moves > 6 && s.OneIn(8) {
		extremes, extreme = []int{7, -7, 70, -70, 0}, true
	}
	for i := range n {
		next := first + i*gap
		at := s.Intn(i + 1)
		if extreme {
			next = extremes[i]
		} else if n > len(extremes) { // by any modulus up to 6n, some other number is the same as the first
			next, at = first+i*(i+n)*(i+2*n)*(i+3*n)*(i+4*n)*(i+5*n), max(at, min(i, 1))
		}
		numbers = slices.Insert(numbers, at, next)
	}
	if !apart && s.Moves > 8 && s.OneIn(6) { // more than 32 bits hold
		b.unit = 1e10
	}
	for i, n := range numbers {
		balance := least + b.unit*judge.Pick(s, 0, 30, 50, 100, 100)
		b.accounts = append(b.accounts, atm.Open(n, balance))
		model.balances.Push(balance)
		judge.Introduce(account(i).String(), "Open("+strconv.Itoa(n)+", "+strconv.Itoa(balance)+")")
	}
	b.watch = judge.Watch(s, "", model)
	return b
}

// play ends with a look at every balance.
func (b *branch) play(move func()) {
	if !b.Lasting && b.OneIn(8) {
		b.openMore(555)
	}
	b.Play(move, nil)
	b.audit()
}

// openMore has an account opened meanwhile, which nobody uses.
func (b *branch) openMore(n int) {
	b.Do("clerk", b.watch.Plain("Open", func() { atm.Open(n, 0) }, n, 0).With(operation{}))
}

func (b *branch) audit() {
	for i := range b.accounts {
		b.Do("ann", b.call("Balance", operation{accounts: []int{i}}))
	}
}

// any returns one account, or two different ones.
func (b *branch) any(n int) []int {
	first := b.Intn(len(b.accounts))
	if n == 1 {
		return []int{first}
	}
	return []int{first, (first + b.Between(1, len(b.accounts)-1)) % len(b.accounts)}
}

func (b *branch) anything() {
	if b.OneIn(3) {
		b.do(judge.Pick(b.Scene, "Deposit", "Withdraw", "Withdraw", "Balance"), b.any(1))
	} else {
		b.do(judge.Pick(b.Scene, "Transfer", "Transfer", "Total"), b.any(2))
	}
}

func (b *branch) do(name string, accounts []int) {
	op := operation{accounts, b.unit * judge.Pick(b.Scene, 1, 20, 30, 50, 70, 100), name == "Withdraw" && b.troubled && b.OneIn(3)}
	b.Do(b.Anyone(), b.call(name, op).Slow(b.troubled && b.OneIn(2)))
	if name == "Transfer" && !b.Lasting && b.OneIn(4) { // one looks at each end in turn, and must not see it half done
		first, who := b.Intn(2), b.Anyone()
		b.Do(who, b.call("Balance", operation{accounts: accounts[first:][:1]}), b.call("Balance", operation{accounts: accounts[1-first:][:1]}))
	}
}

func (b *branch) call(name string, op operation) *judge.Call {
	var args []any
	for _, i := range op.accounts {
		args = append(args, account(i))
	}
	if name != "Balance" && name != "Total" {
		args = append(args, op.amount)
	}
	first, last := b.accounts[op.accounts[0]], b.accounts[op.accounts[len(op.accounts)-1]]
	dispense := "dispense"
	if op.jams {
		dispense = "jammed dispense"
	}
	return b.watch.Call(name, func(c *judge.Call) any {
		switch name {
		case "Balance":
			return first.Balance()
		case "Total":
			return atm.Total(first, last)
		case "Transfer":
			return atm.Transfer(first, last, op.amount)
		case "Withdraw":
			return first.Withdraw(op.amount, func() bool { c.Callback(dispense, nil); return !op.jams })
		}
		first.Deposit(op.amount)
		return nil
	}, args...).With(op)
}
