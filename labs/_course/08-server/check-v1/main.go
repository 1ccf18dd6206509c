package main

import (
	"fmt"

	server "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"reply": reply, "clients": clients, "busy": busy, "stray": stray})
}

func answer(request int) int { return 100 + request*request }

func client(s *server.Server, requests ...int) func() {
	return func() {
		for _, r := range requests {
			got := s.Call(r)
			judge.Require(got == answer(r), "Call(%d) returned %d, and the server's answer is %d", r, got, answer(r))
		}
	}
}

// service returns a process that serves n requests, and shows each to see first.
func service(s *server.Server, n int, see func(request int)) func() {
	return func() {
		for range n {
			handled := 0
			s.Serve(func(request int) int {
				handled++
				see(request)
				return answer(request)
			})
			judge.Require(handled == 1, "Serve handled %d requests, and should handle one", handled)
		}
	}
}

func anything(int) {}

func reply() {
	s := server.New()
	judge.Arrive("server", service(s, 1, anything))
	judge.Spawn("client", client(s, 1))
	judge.Join()

	s = server.New()
	judge.Arrive("client", client(s, 2, 3, 4))
	judge.Spawn("server", service(s, 3, anything))
}

func clients() {
	s := server.New()
	judge.Spawn("server", service(s, 4, anything))
	judge.Spawn("client1", client(s, 1, 2))
	judge.Spawn("client2", client(s, 3))
	judge.Spawn("client3", client(s, 4))
}

func busy() {
	s := server.New()
	goOn := sys.CreateSem("go on", 0)
	turn := 0
	judge.Arrive("server", service(s, 3, func(request int) {
		turn++
		judge.Require(request == turn, "request %d was served before request %d", request, turn)
		if turn == 1 {
			goOn.Wait()
		}
	}))
	for i := 1; i <= 3; i++ {
		judge.Arrive(fmt.Sprint("client", i), client(s, i))
	}
	goOn.Signal()
}

func stray() {
	s := server.New()
	goOn := sys.CreateSem("go on", 0)
	p := judge.Arrive("server", service(s, 1, func(int) { goOn.Wait() }))
	sys.Wakeup(p)
	judge.Settle()
	p = judge.Arrive("client", client(s, 1))
	sys.Wakeup(p)
	judge.Settle()
	sys.Wakeup(p)
	goOn.Signal()
}
