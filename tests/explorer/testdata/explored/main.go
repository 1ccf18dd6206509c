// Programs at the edges of what the explorer can follow.
package main

import (
	"bufio"
	"container/list"
	"context"
	"fmt"
	"io"
	"iter"
	"log"
	"math/rand"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"pvos/sys"
)

var (
	total   int
	garbage []byte
)

func both(a, b func()) {
	p, q := sys.Spawn("alice", a), sys.Spawn("bob", b)
	p.Join()
	q.Join()
}

func atm() {
	balance := 1000
	done := sys.CreateSem("done", 0)
	both(
		func() { balance -= 100; done.Signal() },
		func() { balance += 200; done.Signal() },
	)
	fmt.Println("balance", balance)
	sys.Assert(balance == 1100, "the balance is %d", balance)
}

var scenarios = map[string]func(){
	// Wrong.
	"atm":    atm,
	"global": func() { both(func() { total++ }, func() { total++ }) },
	"ring": func() {
		a, b := sys.CreateSem("a", 1), sys.CreateSem("b", 1)
		take := func(x, y sys.Sem) func() {
			return func() { x.Wait(); y.Wait(); y.Signal(); x.Signal() }
		}
		both(take(a, b), take(b, a))
	},
	"spin": func() {
		var flag atomic.Bool
		both(func() {
			for !flag.Load() {
			}
		}, func() {})
	},
	"endless": func() {
		for {
			total++
		}
	},
	"runaway": func() {
		for {
		}
	},
	"exit": func() { os.Exit(3) },
	"hoard": func() {
		var all [][]byte
		for {
			all = append(all, slices.Repeat([]byte{1}, 4<<20))
		}
	},
	"list": func() { l := list.New(); both(func() { l.PushBack(1) }, func() { l.PushBack(2) }) },
	"clear": func() {
		s := make([]int, len(os.Args)*8)
		both(func() { clear(s) }, func() { total = s[5] })
	},
	"select": func() {
		a, b := make(chan int, 1), make(chan int, 1)
		a <- 1
		b <- 2
		select {
		case <-a:
		case <-b:
			panic("b")
		}
	},
	"random": func() { sys.Assert(rand.Intn(10) != 7, "seven") },
	"unjoined": func() {
		sys.Spawn("late", func() { sys.Yield(); panic("main need not be first") })
	},
	"nap": func() {
		var ready atomic.Bool
		go ready.Store(true)
		time.Sleep(time.Hour)
		sys.Assert(ready.Load(), "sleeping is not synchronizing")
	},
	"mutexes": func() {
		a, b := sys.CreateMutex("m"), sys.CreateMutex("m")
		take := func(x, y sys.Mutex) func() {
			return func() { x.Lock(); y.Lock(); y.Unlock(); x.Unlock() }
		}
		both(take(a, b), take(b, a))
	},
	"urgent": func() { // a priority excludes nothing
		p := sys.SpawnAt("urgent", 5, func() { total++ })
		total++
		p.Join()
	},
	"unpulsed": func() {
		sys.CreateSem("tick", 0).SignalEvery(time.Millisecond)
		sys.CreateSem("other", 0).Wait()
	},

	// Right.
	"owned": func() {
		m := sys.CreateMutex("m")
		p := sys.SpawnAt("urgent", 5, func() { m.Lock(); total++; m.Unlock() })
		for !m.TryLock() {
			sys.Yield()
		}
		total++
		m.Unlock()
		if m.LockFor(time.Second) == nil {
			total++
			m.Unlock()
		}
		p.Join()
	},
	"pulse": func() {
		tick := sys.CreateSem("tick", 0)
		tick.SignalEvery(time.Millisecond)
		both(tick.Wait, func() {
			for !tick.TryWait() {
			}
		})
		sys.Delay(10 * time.Millisecond)
		count, _ := tick.Inspect()
		sys.Assert(count >= 9, "%d pulses in ten periods", count)
	},
	"context": func() {
		ctx, cancel := context.WithCancel(context.Background())
		both(func() { total = 1; cancel() }, func() {
			for ctx.Err() == nil {
				sys.Yield()
			}
			total++
		})
	},
	"once": func() {
		set, get := sync.OnceFunc(func() { total = 1 }), sync.OnceValue(func() *int { return new(7) })
		use := func() { set(); sys.Assert(total+*get() == 8, "early") }
		both(use, use)
	},
	"locker": func() {
		var l sync.Locker = new(sync.Mutex)
		add := func() { l.Lock(); defer l.Unlock(); total++ }
		both(add, add)
	},
	"syncmap": func() {
		var m sync.Map
		var v atomic.Value
		var p atomic.Pointer[int]
		both(func() { m.Store(1, new(1)); v.Store(new(2)); p.Store(new(3)) }, func() {
			if x, ok := m.Load(1); ok {
				total += *x.(*int)
			}
			if x := v.Load(); x != nil {
				total += *x.(*int)
			}
			if x := p.Load(); x != nil {
				total += *x
			}
		})
	},
	"pipe": func() {
		r, w := io.Pipe()
		both(func() { total = 1; w.Close() }, func() { io.ReadAll(r); total++ })
	},
	"timers": func() {
		done := make(chan bool)
		total = 1
		time.AfterFunc(time.Minute, func() { total++; close(done) })
		tick := time.NewTicker(time.Second)
		<-tick.C
		tick.Stop()
		<-done
		total++
	},
	"pull": func() {
		next, stop := iter.Pull(func(yield func(int) bool) {
			for total++; yield(total); total++ {
			}
		})
		defer stop()
		next()
		total++
		next()
	},
	"daemon": func() {
		for range 2 {
			sys.Spawn("idler", func() {
				for {
				}
			})
		}
		sys.Delay(time.Second)
	},
	"collect": func() {
		var lock sync.Mutex
		churn := func() {
			for range 20 {
				b := make([]byte, 4<<20)
				b[0] = 1
				lock.Lock()
				garbage = b
				lock.Unlock()
			}
			runtime.GC()
		}
		both(churn, churn)
	},
	"print": func() { say := func() { fmt.Println("hello"); log.Print("hello") }; both(say, say) },
	"input": func() {
		for lines := bufio.NewScanner(io.MultiReader(os.Stdin, strings.NewReader(strings.Repeat("\n", 50)))); lines.Scan(); {
			sys.Assert(total == 0, "")
		}
	},
	"long": func() {
		s := sys.CreateSem("s", 1)
		add := func() {
			for range 5000 {
				s.Wait()
				total++
				s.Signal()
			}
		}
		both(add, add)
	},
	"goroutines": func() {
		var group sync.WaitGroup
		s := sys.CreateSem("s", 1)
		for range 40 {
			group.Go(func() { s.Wait(); total++; s.Signal() })
		}
		group.Wait()
		sys.Assert(total == 40, "lost")
	},
	"three": func() {
		s := sys.CreateSem("s", 1)
		add := func() {
			for range 5 {
				s.Wait()
				total++
				s.Signal()
			}
		}
		third := sys.Spawn("carol", add)
		both(add, add)
		third.Join()
	},
}

func main() { scenarios[os.Args[1]]() }
