package main

import (
	"sync/atomic"

	barber "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"haircut": haircut, "chairs": chairs, "order": order, "rush": rush})
}

func customer(s *barber.Shop, name string) func() {
	return func() { judge.Require(s.Visit(name), "%s was turned away, though a chair was free", name) }
}

// serve has the barber cut the hair of these customers, and do more during each cut.
func serve(s *barber.Shop, during func(), names ...string) {
	for _, want := range names {
		cuts := 0
		s.Serve(func(got string) {
			judge.Require(got == want, "the barber took %q, and it is the turn of %q", got, want)
			cuts++
			during()
		})
		judge.Require(cuts == 1, "Serve made %d cuts, and should make one", cuts)
	}
}

func quickly() {}

func haircut() {
	s := barber.New(1)
	finish := sys.CreateSem("finish the cut", 0)
	judge.Arrive("barber", func() { serve(s, finish.Wait, "ann") })
	ann := judge.Arrive("ann", customer(s, "ann"))
	judge.Require(!judge.Done(ann), "ann left before her cut had ended")
	finish.Signal()
	judge.Join()

	ben := judge.Arrive("ben", customer(s, "ben"))
	judge.Require(!judge.Done(ben), "ben left, and the barber is away")
	serve(s, quickly, "ben")
}

func chairs() {
	s := barber.New(2)
	turnedAway := func(name string) {
		p := judge.Arrive(name, func() { s.Visit(name) })
		judge.Require(judge.Done(p), "%s stays, though every chair is taken", name)
	}
	judge.Arrive("ann", customer(s, "ann"))
	judge.Arrive("ben", customer(s, "ben"))
	turnedAway("cai")
	serve(s, func() {
		judge.Arrive("dev", customer(s, "dev"))
		turnedAway("eva")
	}, "ann")
	serve(s, quickly, "ben", "dev")
	judge.Join()

	s = barber.New(1)
	var refused atomic.Int32
	for _, name := range []string{"fay", "gus"} {
		judge.Spawn(name, func() {
			if !s.Visit(name) {
				refused.Add(1)
			}
		})
	}
	judge.Settle()
	judge.Require(refused.Load() == 1, "two came for one chair, and %d were turned away", refused.Load())
	s.Serve(func(string) {})
}

func order() {
	s := barber.New(3)
	for _, name := range []string{"ann", "ben", "cai"} {
		judge.Arrive(name, customer(s, name))
	}
	serve(s, quickly, "ann")
	judge.Arrive("dev", customer(s, "dev"))
	serve(s, quickly, "ben", "cai", "dev")
}

func rush() {
	s := barber.New(3)
	names := []string{"ann", "ben", "cai"}
	cut := map[string]*atomic.Bool{"ann": {}, "ben": {}, "cai": {}}
	for _, name := range names {
		judge.Spawn(name, func() {
			customer(s, name)()
			judge.Require(cut[name].Load(), "%s left without a cut", name)
		})
	}
	judge.Spawn("barber", func() {
		for range names {
			s.Serve(func(name string) {
				judge.Require(cut[name] != nil && !cut[name].Swap(true), "the barber took %q, who is not waiting", name)
			})
		}
	})
}
