package server

import "pvos/sys"

// A counter is a semaphore for one waiter, made of sleep and wakeup.
type counter struct {
	lock   sys.SpinLock
	passes int
	waiter sys.Process
}

func (c *counter) up() {
	var waiter sys.Process
	c.lock.With(func() { c.passes++; waiter = c.waiter })
	sys.Wakeup(waiter)
}

func (c *counter) down() {
	for passed := false; ; sys.Sleep() {
		c.lock.With(func() {
			c.waiter = sys.Self()
			if passed = c.passes > 0; passed {
				c.passes--
			}
		})
		if passed {
			return
		}
	}
}

// The calls form a chain, whose first link has been served.
type Server struct {
	lock       sys.SpinLock
	head, tail *call
	waiting    counter
}

type call struct {
	value int // the request, and then the answer
	done  counter
	next  *call
}

func New() *Server {
	first := &call{}
	return &Server{head: first, tail: first}
}

func (s *Server) Call(request int) int {
	c := &call{value: request}
	s.lock.With(func() { s.tail.next = c; s.tail = c })
	s.waiting.up()
	c.done.down()
	return c.value
}

func (s *Server) Serve(handle func(request int) int) {
	s.waiting.down()
	s.lock.With(func() { s.head = s.head.next })
	s.head.value = handle(s.head.value)
	s.head.done.up()
}
