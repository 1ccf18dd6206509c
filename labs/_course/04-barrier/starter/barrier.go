// Package barrier keeps a group of processes in step.
package barrier

// A Barrier serves the same processes for any number of rounds.
type Barrier struct {
	// TODO
}

// New returns a barrier for n processes.
func New(n int) *Barrier {
	return &Barrier{}
}

// Wait returns when all n processes have come to this round.
func (b *Barrier) Wait() {
}
