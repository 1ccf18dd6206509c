package server

import "pvos/sys"

type Server struct {
	lock   sys.SpinLock
	server sys.Process // to wake the zero Process does nothing
	queue  []*call
}

type call struct {
	client          sys.Process
	request, answer int
	answered        bool
}

func New() *Server { return &Server{} }

func (s *Server) Call(request int) int {
	c := &call{client: sys.Self(), request: request}
	s.lock.Lock()
	s.queue = append(s.queue, c)
	sys.Wakeup(s.server)
	for !c.answered {
		s.sleep()
	}
	s.lock.Unlock()
	return c.answer
}

func (s *Server) Serve(handle func(request int) int) {
	s.lock.Lock()
	s.server = sys.Self()
	for len(s.queue) == 0 {
		s.sleep()
	}
	c := s.queue[0]
	s.queue = s.queue[1:]
	s.lock.Unlock()

	answer := handle(c.request)

	s.lock.Lock()
	c.answer, c.answered = answer, true
	s.lock.Unlock()
	sys.Wakeup(c.client)
}

// sleep loses no wakeup that comes after the Unlock: the bit keeps it.
func (s *Server) sleep() {
	s.lock.Unlock()
	sys.Sleep()
	s.lock.Lock()
}
