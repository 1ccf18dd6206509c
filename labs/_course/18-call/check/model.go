package main

import (
	"fmt"

	. "pvos/labs/judge/script"
	"pvos/sys"
)

// The rules, each beside its call. A bell's rings that nobody has taken are its Passes.

func returned(n any) Result { return Result(fmt.Sprint("returned ", n)) }

// valued makes a call that has a result.
func valued(call func() int) func(*Game) Result {
	return func(*Game) Result {
		n := 0
		if r := Attempt(func() { n = call() }); r != Returned {
			return r
		}
		return returned(n)
	}
}

func ring(bell Object) Call {
	return Call{
		Name: fmt.Sprintf("Ring(%d)", bell),
		Real: func(*Game) Result { return Attempt(func() { sys.Ring(int(bell)) }) },
		Rule: func(m *Model, _ Who) {
			if queue := m.Queue(bell); len(queue) > 0 {
				m.Wake(queue[0], returned(int(bell)))
			} else {
				m.Passes[bell]++
			}
		},
	}
}

func await(first, second Object) Call {
	return Call{
		Name: fmt.Sprintf("Await(%d, %d)", first, second),
		Real: valued(func() int { return sys.Await(int(first), int(second)) }),
		Rule: func(m *Model, self Who) {
			for _, bell := range []Object{first, second} {
				if m.Passes[bell] > 0 {
					m.Passes[bell]--
					m.Results[self] = returned(int(bell))
					return
				}
			}
			m.Block(self, first.Set()|second.Set(), false)
		},
	}
}

func rings(bell Object) Call {
	return Call{
		Name: fmt.Sprintf("Rings(%d)", bell),
		Real: valued(func() int { return sys.Rings(int(bell)) }),
		Rule: func(m *Model, self Who) { m.Results[self] = returned(m.Passes[bell]) },
	}
}
