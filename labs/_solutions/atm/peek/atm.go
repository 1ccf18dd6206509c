package atm

import "pvos/sys"

// Who changes an account holds its turn. Who only looks needs just the ledger,
// which is never held for long, and so sees the old balance during a withdrawal.
var ledger = sys.CreateSem("ledger", 1)

type Account struct {
	number, balance int
	turn            sys.Sem
}

func Open(number, balance int) *Account {
	return &Account{number, balance, sys.CreateSem("turn", 1)}
}

func locked(s sys.Sem) (unlock func()) {
	s.Wait()
	return s.Signal
}

func (a *Account) Balance() int {
	defer locked(ledger)()
	return a.balance
}

func Total(a, b *Account) int {
	defer locked(ledger)()
	return a.balance + b.balance
}

func (a *Account) Deposit(amount int) {
	defer locked(a.turn)()
	defer locked(ledger)()
	a.balance += amount
}

func (a *Account) Withdraw(amount int, dispense func() bool) bool {
	defer locked(a.turn)()
	if a.balance < amount || !dispense() {
		return false
	}
	defer locked(ledger)()
	a.balance -= amount
	return true
}

func Transfer(from, to *Account, amount int) bool {
	low, high := from, to
	if to.number < from.number {
		low, high = to, from
	}
	defer locked(low.turn)()
	defer locked(high.turn)()
	if from.balance < amount {
		return false
	}
	defer locked(ledger)()
	from.balance, to.balance = from.balance-amount, to.balance+amount
	return true
}
