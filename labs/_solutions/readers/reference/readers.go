package readers

import "pvos/sys"

type Lock struct {
	line    sys.Sem // everyone passes it, in order of arrival
	room    sys.Sem // held by a writer, or by the readers together
	mutex   sys.Sem // guards readers
	readers int
}

func New() *Lock {
	return &Lock{line: sys.CreateSem("line", 1), room: sys.CreateSem("room", 1), mutex: sys.CreateSem("mutex", 1)}
}

func (l *Lock) StartRead() {
	l.line.Wait()
	defer l.line.Signal()
	l.mutex.Wait()
	if l.readers++; l.readers == 1 {
		l.room.Wait()
	}
	l.mutex.Signal()
}

func (l *Lock) EndRead() {
	l.mutex.Wait()
	if l.readers--; l.readers == 0 {
		l.room.Signal()
	}
	l.mutex.Signal()
}

func (l *Lock) StartWrite() {
	l.line.Wait()
	l.room.Wait()
	l.line.Signal()
}

func (l *Lock) EndWrite() {
	l.room.Signal()
}
