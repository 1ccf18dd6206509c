package barber

import "pvos/sys"

// The barber calls each customer on a semaphore of its own, and they part with a rendezvous.
type Shop struct {
	chairs                      int
	mutex, customer, done, gone sys.Sem
	queue                       []turn
}

type turn struct {
	name   string
	called sys.Sem
}

func New(chairs int) *Shop {
	return &Shop{
		chairs: chairs, mutex: sys.CreateSem("mutex", 1), customer: sys.CreateSem("customer", 0),
		done: sys.CreateSem("done", 0), gone: sys.CreateSem("gone", 0),
	}
}

func (s *Shop) Visit(customer string) bool {
	called := sys.CreateSem("called", 0)
	defer called.Delete()
	if !s.sit(turn{customer, called}) {
		return false
	}
	s.customer.Signal()
	called.Wait()
	s.done.Wait()
	s.gone.Signal()
	return true
}

func (s *Shop) sit(t turn) bool {
	s.mutex.Wait()
	defer s.mutex.Signal()
	free := len(s.queue) < s.chairs
	if free {
		s.queue = append(s.queue, t)
	}
	return free
}

func (s *Shop) Serve(cut func(customer string)) {
	s.customer.Wait()
	s.mutex.Wait()
	next := s.queue[0]
	s.queue = s.queue[1:]
	s.mutex.Signal()
	next.called.Signal()
	cut(next.name)
	s.done.Signal()
	s.gone.Wait()
}
