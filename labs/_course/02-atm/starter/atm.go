// Package atm is a bank whose machines all work at once.
package atm

// An Account may be used by many processes.
type Account struct {
	number  int // no two accounts have the same
	balance int
}

// Open returns a new account.
func Open(number, balance int) *Account {
	return &Account{number: number, balance: balance}
}

// Balance returns what is in the account.
func (a *Account) Balance() int {
	return a.balance
}

// Deposit adds to the account.
func (a *Account) Deposit(amount int) {
	a.balance += amount
}

// Withdraw reports whether the money was there and dispense paid it out.
func (a *Account) Withdraw(amount int, dispense func() bool) bool {
	if a.balance < amount || !dispense() {
		return false
	}
	a.balance -= amount
	return true
}

// Transfer moves money between two different accounts, and reports whether it was there.
func Transfer(from, to *Account, amount int) bool {
	if from.balance < amount {
		return false
	}
	from.balance -= amount
	to.balance += amount
	return true
}

// Total returns what two different accounts hold together.
func Total(a, b *Account) int {
	return a.balance + b.balance
}
