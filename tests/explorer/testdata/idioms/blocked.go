package main

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"
)

type bank struct{ from, to sync.Mutex }

func heartbeat() {
	beats := 0
	for range time.Tick(time.Millisecond) {
		beats++
	}
}

var blocked = map[string]func(){
	"leak-send": func() {
		answers := make(chan int)
		for i := range 2 {
			go func() { answers <- i }()
		}
		<-answers
	},
	"leak-cycle": func() {
		b := &bank{}
		go func() {
			b.from.Lock()
			b.to.Lock()
			b.to.Unlock()
			b.from.Unlock()
		}()
		go func() {
			b.to.Lock()
			b.from.Lock()
			b.from.Unlock()
			b.to.Unlock()
		}()
	},
	"leak-timeout": func() {
		result := make(chan int)
		go func() { result <- 1 }()
		select {
		case <-result:
		case <-time.After(time.Second):
		}
	},
	"leak-select": func() {
		ctx, cancel := context.WithCancel(context.Background())
		jobs := make(chan int)
		go func() {
			select {
			case <-jobs:
			case <-ctx.Done():
			}
		}()
		_ = cancel
	},
	"leak-empty": func() { go func() { select {} }() },
	"leak-cond": func() {
		ready := sync.NewCond(new(sync.Mutex))
		go func() {
			ready.L.Lock()
			ready.Wait()
			ready.L.Unlock()
		}()
		ready.Signal()
	},
	"leak-pipe": func() {
		_, w := io.Pipe()
		go func() { fmt.Fprint(w, "unread") }()
	},
	"leak-ticker": func() {
		go heartbeat()
		var never chan int
		go func() { <-never }()
	},
	"stuck-group": func() {
		var wg sync.WaitGroup
		wg.Add(2)
		go wg.Done()
		wg.Wait()
	},
	"stuck-ended": func() {
		var mu sync.Mutex
		together(func() { mu.Lock() })
		mu.Lock()
	},
	"stuck-readers": func() {
		var table sync.RWMutex
		together(func() {
			table.RLock()
			table.RLock()
			table.RUnlock()
			table.RUnlock()
		}, func() {
			table.Lock()
			defer table.Unlock()
		})
	},
	"stuck-ticker": func() {
		go heartbeat()
		var mu sync.Mutex
		mu.Lock()
		mu.Lock()
	},
	"stuck-sleeper": func() {
		go func() {
			for i := 0; ; i++ {
				fmt.Println("alive", i)
				time.Sleep(time.Second)
			}
		}()
		done := make(chan bool)
		<-done
	},
	"stuck-late": func() {
		go func() {
			t := time.NewTicker(time.Millisecond)
			for range 10000 {
				<-t.C
			}
			t.Stop()
		}()
		<-make(chan int)
	},
}
