package barber

import "pvos/sys"

// There is no list: the kernel's queue keeps the order, and the barber deals
// with one customer at a time through a chain of handshakes.
type Shop struct {
	chairs, called, seated, done, gone sys.Sem
	name                               string
}

func New(chairs int) *Shop {
	return &Shop{
		chairs: sys.CreateSem("chairs", chairs), called: sys.CreateSem("called", 0),
		seated: sys.CreateSem("seated", 0), done: sys.CreateSem("done", 0), gone: sys.CreateSem("gone", 0),
	}
}

func (s *Shop) Visit(customer string) bool {
	if !s.chairs.TryWait() {
		return false
	}
	s.called.Wait()
	s.chairs.Signal()
	s.name = customer
	s.seated.Signal()
	s.done.Wait()
	s.gone.Signal()
	return true
}

func (s *Shop) Serve(cut func(customer string)) {
	s.called.Signal()
	s.seated.Wait()
	cut(s.name)
	s.done.Signal()
	s.gone.Wait()
}
