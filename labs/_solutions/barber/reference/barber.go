package barber

import "pvos/sys"

type Shop struct {
	chairs           int
	mutex, customers sys.Sem
	waiting          []visit
}

// A visit has a semaphore of its own, so nobody else can take its signal.
type visit struct {
	name string
	done sys.Sem
}

func New(chairs int) *Shop {
	return &Shop{chairs: chairs, mutex: sys.CreateSem("mutex", 1), customers: sys.CreateSem("customers", 0)}
}

func (s *Shop) Visit(customer string) bool {
	s.mutex.Wait()
	if len(s.waiting) == s.chairs {
		s.mutex.Signal()
		return false
	}
	done := sys.CreateSem(customer+" done", 0)
	defer done.Delete()
	s.waiting = append(s.waiting, visit{customer, done})
	s.mutex.Signal()
	s.customers.Signal()
	done.Wait()
	return true
}

func (s *Shop) Serve(cut func(customer string)) {
	s.customers.Wait()
	s.mutex.Wait()
	next := s.waiting[0]
	s.waiting = s.waiting[1:]
	s.mutex.Signal()
	cut(next.name)
	next.done.Signal()
}
