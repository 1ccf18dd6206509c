package atm

import "pvos/sys"

// The bank has one short-held mutex. An operation claims all its accounts at
// once, or none and waits for a change.
var (
	mutex   = sys.CreateSem("bank", 1)
	waiters []sys.Sem
)

type Account struct {
	claimed bool
	balance int
}

func claim(a, b *Account) (release func()) {
	for mutex.Wait(); a.claimed || b.claimed; mutex.Wait() {
		change := sys.CreateSem("change", 0)
		waiters = append(waiters, change)
		mutex.Signal()
		change.Wait()
		change.Delete()
	}
	a.claimed, b.claimed = true, true
	mutex.Signal()
	return func() {
		mutex.Wait()
		a.claimed, b.claimed = false, false
		for _, w := range waiters {
			w.Signal()
		}
		waiters = nil
		mutex.Signal()
	}
}

func Open(_, balance int) *Account { return &Account{balance: balance} }

func (a *Account) Balance() int {
	defer claim(a, a)()
	return a.balance
}

func (a *Account) Deposit(amount int) {
	defer claim(a, a)()
	a.balance += amount
}

func (a *Account) Withdraw(amount int, dispense func() bool) bool {
	defer claim(a, a)()
	ok := a.balance >= amount && dispense()
	if ok {
		a.balance -= amount
	}
	return ok
}

func Transfer(from, to *Account, amount int) bool {
	defer claim(from, to)()
	ok := from.balance >= amount
	if ok {
		from.balance, to.balance = from.balance-amount, to.balance+amount
	}
	return ok
}

func Total(a, b *Account) int {
	defer claim(a, b)()
	return a.balance + b.balance
}
