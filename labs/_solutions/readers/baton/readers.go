package readers

import "pvos/sys"

// All wait in one list, and whoever changes anything admits those at its head.
type Lock struct {
	mutex  sys.Sem
	inside int // readers, or -1 for a writer
	line   []waiter
}

type waiter struct {
	weight int
	turn   sys.Sem
}

func New() *Lock { return &Lock{mutex: sys.CreateSem("mutex", 1)} }

func (l *Lock) StartRead()  { l.start(1) }
func (l *Lock) StartWrite() { l.start(-1) }
func (l *Lock) EndRead()    { l.end(1) }
func (l *Lock) EndWrite()   { l.end(-1) }

func (l *Lock) start(weight int) {
	turn := sys.CreateSem("turn", 0)
	defer turn.Delete()
	l.mutex.Wait()
	l.line = append(l.line, waiter{weight, turn})
	l.admit()
	turn.Wait()
}

func (l *Lock) end(weight int) {
	l.mutex.Wait()
	l.inside -= weight
	l.admit()
}

// admit also frees the mutex.
func (l *Lock) admit() {
	defer l.mutex.Signal()
	for ; len(l.line) > 0 && (l.inside == 0 || l.inside > 0 && l.line[0].weight > 0); l.line = l.line[1:] {
		l.inside += l.line[0].weight
		l.line[0].turn.Signal()
	}
}
