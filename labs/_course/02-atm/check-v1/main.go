package main

import (
	"sync/atomic"

	atm "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"balance": balance, "overdraft": overdraft, "transfer": transfer, "apart": apart})
}

func works() bool { return true }
func jams() bool  { return false }

func holds(a *atm.Account, want int) {
	got := a.Balance()
	judge.Require(got == want, "the balance is %d, and should be %d", got, want)
}

func balance() {
	a := atm.Open(1, 1000)
	judge.Spawn("alice", func() { a.Withdraw(100, works) })
	judge.Spawn("bob", func() { a.Deposit(200) })
	judge.Spawn("carol", func() { a.Balance() })
	judge.Join()
	holds(a, 1100)
}

func overdraft() {
	a := atm.Open(1, 100)
	judge.Require(!a.Withdraw(101, works) && !a.Withdraw(10, jams), "Withdraw reports success, but paid nothing")
	holds(a, 100)

	var paid, granted atomic.Int32
	dispense := func() bool {
		judge.Require(paid.Add(70) <= 100, "140 was paid out of an account of 100")
		return true
	}
	for _, name := range []string{"alice", "bob"} {
		judge.Spawn(name, func() {
			if a.Withdraw(70, dispense) {
				granted.Add(70)
			}
		})
	}
	judge.Join()
	judge.Require(paid.Load() == 70 && granted.Load() == 70, "one of the two withdrawals should succeed, and be paid")
	holds(a, 30)
}

func transfer() {
	a, b := atm.Open(1, 100), atm.Open(2, 100)
	judge.Require(!atm.Transfer(a, b, 101), "101 was transferred out of an account of 100")
	judge.Spawn("alice", func() { judge.Require(atm.Transfer(a, b, 30), "a covered transfer was refused") })
	judge.Spawn("bob", func() { judge.Require(atm.Transfer(b, a, 50), "a covered transfer was refused") })
	judge.Spawn("auditor", func() {
		for _, total := range []int{atm.Total(a, b), atm.Total(b, a)} {
			judge.Require(total == 200, "the auditor counted %d in accounts that hold 200", total)
		}
	})
	judge.Join()
	holds(a, 120)
	holds(b, 80)

	judge.Spawn("alice", func() { atm.Transfer(a, b, 100) })
	judge.Spawn("bob", func() { a.Withdraw(100, works) })
	judge.Spawn("carol", func() { b.Deposit(1) })
	judge.Join()
	holds(a, 20)
}

func apart() {
	a, b, c := atm.Open(1, 100), atm.Open(2, 100), atm.Open(3, 100)
	counted := sys.CreateSem("notes counted", 0)
	judge.Arrive("alice", func() {
		a.Withdraw(10, func() bool { counted.Wait(); return true })
	})
	bob := judge.Arrive("bob", func() {
		b.Deposit(5)
		b.Withdraw(5, works)
		atm.Transfer(b, c, 5)
		atm.Total(b, c)
	})
	judge.Require(judge.Done(bob), "bob waits for alice, though they use different accounts")
	counted.Signal()
}
