package readers

import "pvos/sys"

// Phases of reading and writing alternate. Whoever leaves admits the next, and
// counts them in before they wake.
type Lock struct {
	mutex                          sys.Sem
	mayRead, mayWrite              sys.Sem
	readers, writers               int
	waitingReaders, waitingWriters int
}

func New() *Lock {
	return &Lock{mutex: sys.CreateSem("mutex", 1), mayRead: sys.CreateSem("may read", 0), mayWrite: sys.CreateSem("may write", 0)}
}

func (l *Lock) StartRead() {
	l.mutex.Wait()
	if l.writers > 0 || l.waitingWriters > 0 {
		l.waitingReaders++
		l.mutex.Signal()
		l.mayRead.Wait()
		return
	}
	l.readers++
	l.mutex.Signal()
}

func (l *Lock) EndRead() {
	l.mutex.Wait()
	l.readers--
	l.admitWriter()
	l.mutex.Signal()
}

func (l *Lock) StartWrite() {
	l.mutex.Wait()
	l.waitingWriters++
	l.admitWriter()
	l.mutex.Signal()
	l.mayWrite.Wait()
}

func (l *Lock) EndWrite() {
	l.mutex.Wait()
	l.writers--
	l.admitReaders()
	l.admitWriter()
	l.mutex.Signal()
}

func (l *Lock) admitReaders() {
	for l.waitingReaders > 0 && l.writers == 0 {
		l.waitingReaders--
		l.readers++
		l.mayRead.Signal()
	}
}

func (l *Lock) admitWriter() {
	if l.waitingWriters > 0 && l.readers+l.writers == 0 {
		l.waitingWriters--
		l.writers++
		l.mayWrite.Signal()
	}
}
