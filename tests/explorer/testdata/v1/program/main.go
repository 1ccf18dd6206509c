// The program of the stored tokens. Any change to this file makes it another program.
package main

import (
	"bytes"
	"container/list"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"math/rand"
	"os"
	"runtime"
	"sort"
	"sync"
	"sync/atomic"
	"time"

	"pvos/sys"
)

// chatter uses libraries, in which version 1 took no steps.
func chatter(i int) {
	var b bytes.Buffer
	json.NewEncoder(&b).Encode(map[string]int{"i": i})
	numbers := []int{3, i, 1}
	sort.Ints(numbers)
	fmt.Println(b.Len(), numbers)
	log.Print(i)
}

func each(n int, body func(int)) {
	var wg sync.WaitGroup
	for i := range n {
		go func() {}() // it takes no step, so it had no number
		wg.Go(func() { chatter(i); body(i) })
	}
	wg.Wait()
}

var scenarios = map[string]func(){
	"split": func() {
		var mu sync.Mutex
		total := 0
		each(3, func(i int) {
			mu.Lock()
			seen := total
			mu.Unlock()
			chatter(i)
			mu.Lock()
			total = seen + 1
			mu.Unlock()
		})
		sys.Assert(total == 3, "the total is %d", total)
	},
	"order": func() {
		var locks [2]sync.Mutex
		each(2, func(i int) {
			locks[i].Lock()
			defer locks[i].Unlock()
			runtime.GC()
			locks[1-i].Lock()
			locks[1-i].Unlock()
		})
	},
	"list": func() {
		l := list.New()
		var open atomic.Int32
		each(2, func(i int) {
			if open.Add(1) == 2 {
				l.PushBack(i)
			} else if open.Load() == 2 {
				l.PushFront(i)
			}
			open.Add(-1)
		})
	},
	"flags": func() {
		var wants [2]atomic.Bool
		each(2, func(i int) {
			for wants[i].Store(true); wants[1-i].Load(); {
			}
			wants[i].Store(false)
		})
	},
	"context": func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		var once sync.Once
		var seen sync.Map
		answers := make(chan int, 2)
		each(2, func(i int) {
			once.Do(func() { seen.Store("first", i) })
			select {
			case answers <- rand.Intn(4):
			case <-ctx.Done():
				first, _ := seen.Load("first")
				sys.Assert(first == i, "%d gave up, and was not first", i)
			}
		})
	},
	"semaphores": func() {
		forks := []sys.Sem{sys.CreateSem("fork", 1), sys.CreateSem("fork", 1), sys.CreateSem("fork", 1)}
		each(3, func(i int) {
			forks[i].Wait()
			chatter(i)
			forks[(i+1)%3].Wait()
			forks[i].Signal()
			forks[(i+1)%3].Signal()
		})
	},
	// It is a race by Go's rules, which version 1 did not see.
	"add": func() {
		var wg sync.WaitGroup
		var done atomic.Int32
		each(2, func(i int) {
			if i == 0 {
				wg.Add(1)
				done.Add(1)
				done.Add(1)
				wg.Done()
			} else if done.Load() == 1 {
				wg.Wait()
				panic("it waited")
			}
		})
	},
	"right": func() { each(2, func(int) {}) },
}

func main() { scenarios[os.Args[1]]() }
