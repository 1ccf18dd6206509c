package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"log"
	"log/slog"
	"math/big"
	"math/rand"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"text/template"
	"time"
	"unique"
)

type tally struct{ bytes int }

func (t *tally) Write(p []byte) (int, error) { t.bytes += len(p); return len(p), nil }

var right = map[string]func(){
	"ok-log": func() {
		l := log.New(&tally{}, "", log.LstdFlags)
		twice(func() { l.Print("hi") })
	},
	"ok-logbuffer": func() {
		l := log.New(new(bytes.Buffer), "", 0)
		twice(func() { l.Print("hi"); l.SetPrefix("p") })
	},
	"ok-slog": func() {
		l := slog.New(slog.NewJSONHandler(&tally{}, nil))
		twice(func() { l.With("a", 1).Info("hi", "b", []int{2}) })
	},
	"ok-range": func() {
		var m sync.Map
		for i := range 3 {
			m.Store(i, &account{})
		}
		sum := 0
		together(func() {
			for i := range 3 {
				m.Store(i, &account{Balance: 30})
			}
		}, func() {
			m.Range(func(_, v any) bool { sum += v.(*account).Balance; return true })
		})
	},
	"ok-finalizer": func() {
		gone := make(chan bool)
		runtime.SetFinalizer(new([64]byte), func(*[64]byte) { close(gone) })
		runtime.GC()
		runtime.GC()
		<-gone
	},
	"ok-cleanup": func() {
		gone := make(chan bool)
		runtime.AddCleanup(new([64]byte), func(c chan bool) { close(c) }, gone)
		twice(func() { runtime.GC(); <-gone })
	},
	"ok-print": func() {
		twice(func() {
			for i := range 10 {
				fmt.Println("round", i, map[int]string{1: "a", 2: "b"}, errors.New("none"))
				log.Println(i)
			}
		})
	},
	"ok-json": func() {
		shared := map[string]account{"a": {"ann", 1}}
		twice(func() {
			text, _ := json.Marshal(shared)
			json.Unmarshal(text, new(map[string]account))
		})
	},
	"ok-gob": func() {
		e := gob.NewEncoder(new(bytes.Buffer))
		twice(func() { e.Encode(account{"ann", 1}) })
	},
	"ok-text": func() {
		r, swap := regexp.MustCompile(`a+(b|c)`), strings.NewReplacer("a", "b", "cd", "e")
		t := template.Must(template.New("").Parse("{{.Owner}}"))
		twice(func() {
			r.FindStringSubmatch(swap.Replace("xaacd"))
			t.Execute(io.Discard, account{})
			unique.Make("ann")
			time.Now().Format(time.RFC1123)
		})
	},
	"ok-numbers": func() {
		n := new(big.Int).Lsh(big.NewInt(3), 2000)
		twice(func() { _ = new(big.Int).Mul(n, n).String(); rand.Intn(5) })
	},
	"ok-locked": func() {
		var mu sync.Mutex
		w := bufio.NewWriter(new(bytes.Buffer))
		twice(func() { mu.Lock(); defer mu.Unlock(); fmt.Fprint(w, 1); w.Flush() })
	},
	"ok-handover": func() {
		c := make(chan *bytes.Buffer, 1)
		together(func() { c <- bytes.NewBufferString("a") }, func() { (<-c).WriteString("b") })
	},
	"ok-pool": func() {
		pool := sync.Pool{New: func() any { return new(bytes.Buffer) }}
		twice(func() {
			b := pool.Get().(*bytes.Buffer)
			b.WriteString("a")
			pool.Put(b)
		})
	},
	"ok-pipe": func() {
		r, w := io.Pipe()
		together(func() { fmt.Fprintln(w, "a"); w.Close() }, func() { io.Copy(new(bytes.Buffer), r) })
	},
	"ok-ospipe": func() {
		r, w, _ := os.Pipe()
		n := 0
		together(func() { n = 1; w.WriteString("a") }, func() { r.Read(make([]byte, 1)); n++ })
	},
	"ok-exit": func() {
		go os.Exit(0)
		select {}
	},
	"ok-wokengo": func() {
		start, done, n := make(chan bool), make(chan bool), 0
		go close(start)
		n++
		<-start
		go func() { n++; close(done) }()
		<-done
	},
	"ok-oncewaits": func() {
		var once sync.Once
		var parts sync.WaitGroup
		var a, b, c int
		load := func() { c = 1; parts.Wait() }
		parts.Add(2)
		use := func() { once.Do(load); _ = fmt.Sprint(a + b + c) }
		together(use, use, func() { a = 1; parts.Done() }, func() { b = 1; parts.Done() })
	},
	"ok-context": func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		child, stop := context.WithCancelCause(ctx)
		n, after := 0, make(chan bool)
		context.AfterFunc(child, func() { close(after) })
		together(func() { n = 1; stop(io.EOF) }, func() {
			if <-child.Done(); context.Cause(child) == io.EOF {
				n++
			}
		})
		cancel()
		<-after
	},
	"ok-reflect": func() {
		c, n := make(chan int), 0
		v := reflect.ValueOf(c)
		together(func() { n = 1; v.Send(reflect.ValueOf(1)); v.Close() }, func() {
			reflect.Select([]reflect.SelectCase{{Dir: reflect.SelectRecv, Chan: v}})
			v.Recv()
			n++
		})
	},
	"ok-limit": func() {
		slots, n := make(chan bool, 1), 0
		use := func() { slots <- true; n++; <-slots }
		together(use, use, use)
	},
	"ok-readers": func() {
		var mu sync.RWMutex
		n := 0
		read := func() { mu.RLock(); _ = fmt.Sprint(n); mu.RUnlock() }
		together(read, read, func() { mu.Lock(); n++; mu.Unlock() })
	},
	"ok-reuse": func() {
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() { wg.Go(func() {}) })
			wg.Wait()
		}
	},
	"ok-pull": func() {
		twice(func() {
			next, stop := iter.Pull(slices.Values([]int{1, 2}))
			defer stop()
			next()
		})
	},
	"ok-stop": func() {
		n, done := 0, make(chan bool)
		if t := time.AfterFunc(time.Millisecond, func() { n++; close(done) }); !t.Stop() {
			<-done
		}
		n++
	},
	"ok-patient": func() {
		together(func() {
			for range 100_000 {
				time.Sleep(time.Microsecond)
			}
		}, func() {
			t := time.NewTicker(time.Microsecond)
			defer t.Stop()
			for range 10_000 {
				<-t.C
			}
		})
	},
	"ok-throng": func() {
		var mu sync.Mutex
		together(slices.Repeat([]func(){func() {
			for range 60 {
				mu.Lock()
				time.Sleep(time.Microsecond)
				mu.Unlock()
			}
		}}, 100)...)
	},
	"ok-deadline": func() {
		go heartbeat()
		<-time.After(time.Hour)
	},
	"ok-daemon": func() { go heartbeat() },
	"ok-counts": func() {
		var quit atomic.Bool
		var rounds atomic.Int32
		go func() { quit.Store(true) }()
		for !quit.Load() {
			rounds.Add(1)
		}
	},
	"ok-helpers": func() {
		var quit atomic.Bool
		go func() { quit.Store(true) }()
		for !quit.Load() {
			reply := make(chan int, 1)
			go func() { reply <- 1 }()
			<-reply
		}
	},
	"ok-thousands": func() {
		n := 0
		for range 3000 {
			done := make(chan bool)
			go func() { n++; close(done) }()
			<-done
		}
	},
	"ok-fanout": func() {
		var n atomic.Int32
		together(slices.Repeat([]func(){func() { n.Add(1) }}, 700)...)
	},
}
