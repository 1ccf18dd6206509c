package main

import (
	"fmt"
	"slices"

	"pvos/labs/judge"
	. "pvos/labs/judge/script"
	"pvos/sys"
)

// The rules are Lock and Unlock in labs/judge/script/calls.go, and effective in model.go beside it.
func main() {
	judge.Main(judge.Scenarios{"lend": lend, "order": order, "nested": nested, "chain": chain, "leave": leave, "cycle": cycle, "harts": harts, "long": func() { long(); wide(); hoard(); last() }})
}

// prepare makes some mutexes, and gives the processes from A on their priorities.
func prepare(g *Game, mutexes Object, priorities ...int) {
	for x := range mutexes {
		g.Do(Main, CreateMutex(x))
	}
	for i, priority := range priorities {
		g.Do(A+Who(i), SetPriority(priority))
	}
}

// some returns n priorities, of which several are likely to be equal.
func some(g *Game, n int) (priorities []int) {
	for range n {
		priorities = append(priorities, Pick(g, -31, -2, 0, 1, 1, 4, 4, 9, 31))
	}
	return priorities
}

// unwind has every owner that can unlock all that it holds, in any order.
func unwind(g *Game) {
	for busy := true; busy; {
		busy = false
		for p := A; p <= I; p++ {
			if held := g.Holds(p); len(held) > 0 && g.Free(p) {
				g.Do(p, Unlock(Pick(g, held...)))
				busy = true
			}
		}
	}
}

func lend() {
	pairs := [][]int{{1, 5}, {5, 1}, {2, 2}, {-31, 31}, {-9, -3}, {-3, 0}, {0, -3}, {30, 31}}
	Play(Mutexes, len(pairs), func(g *Game, i int) {
		prepare(g, 1, pairs[i]...)
		g.Do(A, Unlock(S), Lock(S), Unlock(S), Unlock(S), Lock(S))
		g.Do(B, TryLock(S), Unlock(S), Lock(S))
		g.Do(A, SetPriority(-20), SetPriority(20), SetPriority(pairs[i][0]), Unlock(S), Lock(S))
		unwind(g)
	})
}

func order() {
	Play(Mutexes, 20, func(g *Game, i int) {
		n := 3 + i%4
		prepare(g, 1, some(g, n)...)
		for p := range Who(n) {
			g.Do(A+p, Pick(g, Lock, Lock, LockLong)(S))
		}
		g.Do(A, Unlock(S), Lock(S))
		unwind(g)
	})
}

func nested() {
	Play(Mutexes, 24, func(g *Game, i int) {
		n := Object(2 + i%2)
		prepare(g, n, append([]int{-3}, some(g, 3)...)...)
		for x := range n {
			g.Do(A, Lock(x))
		}
		for p := B; p <= D; p++ {
			g.Do(p, Lock(Object(int(p)+g.IntN(2))%n))
		}
		unwind(g)
	})
}

// link makes a chain of n mutexes, in which each process waits for the one before
// it, and A for nobody. The links are made in any order, each by one of the calls.
func link(g *Game, n Object, calls ...func(Object) Call) {
	for x := range n {
		g.Do(A+Who(x), Lock(x))
	}
	for _, x := range g.Perm(int(n)) {
		g.Do(B+Who(x), Pick(g, calls...)(Object(x)))
	}
}

func chain() {
	Play(Mutexes, 16, func(g *Game, i int) {
		n := []Object{2, 3, 3, 2, 4, 3, 2, 8}[i%8]
		priorities := some(g, int(n)+1)
		if i < 8 { // the last one's must go all the way
			for p := range priorities {
				priorities[p] = p % 3
			}
			priorities[n] = 7
		}
		prepare(g, n, priorities...)
		link(g, n, Lock)
		if n < Objects { // a newcomer beside the second, who may be overtaken by what that inherits
			g.Do(I, SetPriority(Pick(g, 5, 9)), Lock(S))
			if i%2 == 1 { // or become its equal, though it came later
				g.Do(H, SetPriority(9), Lock(n-1))
			}
		}
		unwind(g)
	})
}

func leave() {
	const chains, tangles, loans = 32, 24, 4
	Play(Mutexes, chains+tangles+loans, func(g *Game, i int) {
		if i >= chains+tangles {
			borrowed(g, i%loans)
			return
		} else if i >= chains {
			tangle(g, i)
			return
		}
		n := Object(1 + i/4%3)
		prepare(g, n, []int{-1, 1, 2, 6}[:n+1]...)
		switch i % 4 {
		case 0, 1:
			link(g, n, Lock, LockFor, LockFor)
			g.Do(I, SetPriority(Pick(g, 0, 3, 9)), Pick(g, Lock, LockFor)(Object(g.IntN(int(n)))))
			g.Elapse()
		case 2:
			link(g, n, Lock)
			x := Object(g.IntN(int(n)))
			g.Do(Main, Delete(x), CreateMutex(U+1), TryLock(x))
			g.Do(A+Who(x), Unlock(x), Lock(x), Lock(U+1))
			g.Do(B+Who(x), Lock(U+1))
		case 3: // I gets the TCB of an owner, and must inherit nothing of that
			link(g, n, Lock, LockFor)
			g.Do(A, Exit())
			g.Do(Main, TryLock(S))
			g.Do(I, Unlock(S), TryLock(S), CreateMutex(U+1), Lock(U+1))
			g.Do(G, SetPriority([]int{1, 2, 6}[n-1]), Lock(U+1)) // as much as the owner had inherited
			g.Do(H, TryLock(S), SetPriority(8), LockFor(n-1))
			g.Elapse()
		}
		unwind(g)
	})
}

// tangle has A own two mutexes, and B perhaps a third. Waiters come to any of
// them, and leave in any way. Only B both owns and waits, so there is no cycle.
func tangle(g *Game, i int) {
	n := Object(2 + i%2)
	prepare(g, n, append([]int{-31}, some(g, 4)...)...)
	g.Do(A, Lock(S), Lock(T))
	if n > U {
		g.Do(B, Lock(U))
	}
	for range 2 {
		first := Object(g.IntN(2))
		g.Do(B, Pick(g, Lock, Lock, LockFor)(first))
		g.Do(C, Pick(g, Lock, LockFor)(1-first))
		for p := D; p <= E; p++ {
			g.Do(p, Pick(g, Lock, LockFor, LockFor)(Object(g.IntN(int(n)))))
		}
		if x := Object(g.IntN(int(n))); i/2%2 == 1 && g.Exists(x) {
			g.Do(Main, Delete(x))
		}
		g.Elapse()
	}
	unwind(g)
}

// borrowed has B be the most urgent waiter of A's mutex only by what it inherits from D, beside C.
// Then B leaves, or D does, in each way.
func borrowed(g *Game, way int) {
	prepare(g, 2, -3, 0, 1, 9)
	g.Do(A, Lock(S))
	g.Do(C, Lock(S))
	g.Do(B, Lock(T))
	waits := [][]Move{
		{D.Makes(Lock(T)), B.Makes(LockFor(S))},
		{B.Makes(Lock(S)), D.Makes(LockFor(T))},
		{B.Makes(Lock(S)), D.Makes(Lock(T)), Main.Makes(Delete(T))},
		{B.Makes(Lock(S)), D.Makes(Lock(T))},
	}
	g.Make(waits[way]...)
	g.Elapse()
	unwind(g)
}

func cycle() {
	Play(Mutexes, 12, func(g *Game, i int) {
		n := Object(1 + i%3)
		prepare(g, n, some(g, int(n))...)
		g.Do(A+Who(n-1), Lock(n-1))
		link(g, n-1, Lock)
		g.Do(A, Pick(g, Lock, LockFor)(n-1))
		g.Do(I, SetPriority(20), LockFor(Object(g.IntN(int(n)))))
		g.Elapse()
		if i%2 == 1 { // a chain that leads into it
			g.Do(Main, CreateMutex(n))
			g.Do(G, Lock(n), Lock(S))
			g.Do(H, SetPriority(25), Lock(n))
		}
		g.Do(Main, Delete(S))
		unwind(g)
	})
}

func harts() {
	meetings := []struct{ first, then []Move }{
		{nil, []Move{A.Makes(Unlock(S)), B.Makes(Lock(S))}},
		{nil, []Move{A.Makes(SetPriority(3)), B.Makes(Lock(S))}},
		{[]Move{C.Makes(Lock(S))}, []Move{A.Makes(Unlock(S)), B.Makes(Lock(S))}},
		{[]Move{B.Makes(Lock(T))}, []Move{B.Makes(Lock(S)), C.Makes(Lock(T))}},
		{[]Move{A.Makes(Lock(T)), B.Makes(Lock(S))}, []Move{A.Makes(Unlock(S)), C.Makes(Lock(T))}},
		{[]Move{C.Makes(LockFor(S))}, []Move{A.Makes(Unlock(S))}},
		{[]Move{C.Makes(LockFor(S))}, []Move{A.Makes(Delete(S))}},
		{[]Move{C.Makes(Lock(S))}, []Move{A.Makes(Unlock(S)), B.Makes(Poke(C))}},
		{nil, []Move{C.Makes(Lock(S)), B.Makes(Poke(C))}},
	}
	Play(Mutexes, len(meetings), func(g *Game, i int) {
		prepare(g, 2, 0, 1, 2)
		g.Do(A, Lock(S))
		g.Make(meetings[i].first...)
		g.Meet(meetings[i].then...)
	})
}

// long has a priority pass along a chain that is too long for a script, and taken back.
// Then it closes the chain to a cycle.
func long() {
	const links, urgent = 70, 7
	var mutexes [links]sys.Mutex
	var owners [links]sys.Process
	hold := sys.CreateSem("hold", 0)
	for i := range links {
		mutexes[i] = sys.CreateMutex(fmt.Sprint("m", i+1))
		owners[i] = judge.Arrive(fmt.Sprint("P", i+1), func() {
			if mutexes[i].Lock(); i == 0 {
				hold.Wait()
				mutexes[links-2].LockFor(sys.Forever)
			} else {
				mutexes[i-1].LockFor(sys.Forever)
			}
		})
	}
	want := func(priority int, when string) {
		for i, p := range owners {
			_, effective := p.Priority()
			judge.Require(effective == priority, "%s, the owner %d links from its end runs at priority %d, and should at %d", when, links-i, effective, priority)
		}
	}
	judge.Arrive("urgent", func() { sys.SetPriority(urgent); mutexes[links-1].LockFor(sys.Forever) })
	want(urgent, "when an urgent process waits at the end of a chain")
	mutexes[links-1].Delete()
	want(0, "when the urgent waiter at the end of a chain has gone")
	hold.Signal()
	judge.Settle()
	judge.Arrive("urgent", func() { sys.SetPriority(urgent); mutexes[links/2].LockFor(sys.Forever) })
	_, effective := owners[links-2].Priority()
	judge.Require(effective == urgent, "when an urgent process waits for a cycle of %d, one on it runs at priority %d, and should at %d", links-1, effective, urgent)
	mutexes[links-1] = sys.CreateMutex("own")
	judge.Arrive("latecomer", func() { mutexes[links-1].Lock(); mutexes[links-1].LockFor(sys.Forever) }) // a cycle of one high PID
	for _, m := range mutexes {
		m.Delete()
	}
}

// wide has more waiters for one mutex than a script can.
func wide() {
	const waiters = 130
	m := sys.CreateMutex("m")
	m.Lock()
	var passed []int
	for i := range waiters {
		judge.Queue(fmt.Sprint("W", i+1), func() {
			sys.SetPriority(i / (waiters - 1)) // the last is urgent
			m.Lock()
			passed = append(passed, i+1)
			m.Unlock()
		})
	}
	_, effective := sys.Self().Priority()
	judge.Require(effective == 1, "the last of %d waiters has priority 1, and the owner runs at %d", waiters, effective)
	m.Unlock()
	judge.Join()
	judge.Require(passed[0] == waiters && slices.IsSorted(passed[1:]), "of %d waiters only the last is urgent, and they got the mutex in the order %v", waiters, passed)
}

// hoard has one owner of many mutexes, each with a waiter, give them up: the oldest and the newest in turn.
func hoard() {
	const held = 50
	var mutexes []sys.Mutex
	for i := range held {
		m := sys.CreateMutex(fmt.Sprint("m", i+1))
		m.Lock()
		mutexes = append(mutexes, m)
	}
	urgency := func(i int) int { return max(held/2-i, i-held/2+1) } // highest at both ends
	for i, m := range mutexes {
		judge.Arrive(fmt.Sprint("W", i+1), func() { sys.SetPriority(urgency(i)); m.Lock(); m.Unlock() })
	}
	for step := range held {
		i := step / 2
		if step%2 != i%2 {
			i = held - 1 - i
		}
		_, effective := sys.Self().Priority()
		judge.Require(effective == urgency(i), "the owner of %d mutexes runs at priority %d, though the waiter of m%d has %d", held-step, effective, i+1, urgency(i))
		mutexes[i].Unlock()
	}
	judge.Join()
}

// last has an owner and its waiter in the last TCBs.
func last() {
	defer judge.Bystanders()()
	m, hold := sys.CreateMutex("m"), sys.CreateSem("hold", 0)
	owner := judge.Queue("owner", func() { m.Lock(); hold.Wait(); m.Unlock() })
	judge.Queue("waiter", func() { sys.SetPriority(1); m.Lock() })
	_, effective := owner.Priority()
	judge.Require(effective == 1, "among nearly 300 processes, a waiter has priority 1, and the owner runs at %d", effective)
	hold.Signal()
	judge.Join()
}
