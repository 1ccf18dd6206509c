package atm

import (
	"fmt"

	"pvos/sys"
)

type Account struct {
	number  int
	mutex   sys.Sem
	balance int
}

func Open(number, balance int) *Account {
	return &Account{number, sys.CreateSem(fmt.Sprint("account ", number), 1), balance}
}

func (a *Account) Balance() int {
	a.mutex.Wait()
	defer a.mutex.Signal()
	return a.balance
}

func (a *Account) Deposit(amount int) {
	a.mutex.Wait()
	a.balance += amount
	a.mutex.Signal()
}

func (a *Account) Withdraw(amount int, dispense func() bool) bool {
	a.mutex.Wait()
	defer a.mutex.Signal()
	if a.balance < amount || !dispense() {
		return false
	}
	a.balance -= amount
	return true
}

// lockBoth takes the lower number first, so waits can form no ring.
func lockBoth(a, b *Account) {
	if b.number < a.number {
		a, b = b, a
	}
	a.mutex.Wait()
	b.mutex.Wait()
}

func unlockBoth(a, b *Account) {
	a.mutex.Signal()
	b.mutex.Signal()
}

func Transfer(from, to *Account, amount int) bool {
	lockBoth(from, to)
	defer unlockBoth(from, to)
	if from.balance < amount {
		return false
	}
	from.balance -= amount
	to.balance += amount
	return true
}

func Total(a, b *Account) int {
	lockBoth(a, b)
	defer unlockBoth(a, b)
	return a.balance + b.balance
}
