package main

import (
	"bufio"
	"bytes"
	"container/heap"
	"container/list"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math/big"
	"math/rand"
	"reflect"
	"slices"
	"sort"
	"strings"
	"sync"
	"time"
)

type account struct {
	Owner   string
	Balance int
}

type numbers struct{ sort.IntSlice }

func (n *numbers) Push(x any) { n.IntSlice = append(n.IntSlice, x.(int)) }
func (n *numbers) Pop() any   { return nil }

var racy = map[string]func(){
	"race-buffer": func() {
		var b bytes.Buffer
		twice(func() { b.WriteString("ab") })
	},
	"race-fprintf": func() {
		var b strings.Builder
		twice(func() { fmt.Fprintf(&b, "%d", 7) })
	},
	"race-bufio": func() {
		w := bufio.NewWriter(io.Discard)
		together(func() { w.WriteString("ab") }, func() { w.Flush() })
	},
	"race-rand": func() {
		r := rand.New(rand.NewSource(1))
		twice(func() { r.Perm(3) })
	},
	"race-big": func() {
		sum, one := new(big.Int), big.NewInt(1)
		twice(func() { sum.Add(sum, one) })
	},
	"race-sort": func() {
		s := []int{3, 2, 1}
		together(func() { sort.Ints(s) }, func() { sort.SearchInts(s, 2) })
	},
	"race-sortslice": func() {
		s := []string{"c", "b", "a"}
		together(func() { sort.Slice(s, func(i, j int) bool { return i > j }) }, func() { fmt.Sprint(s) })
	},
	"race-jsonmap": func() {
		m := map[string]int{"a": 1}
		together(func() { json.Marshal(m) }, func() { m["b"] = 2 })
	},
	"race-unmarshal": func() {
		a := &account{}
		together(func() { json.Unmarshal([]byte(`{"Balance":1}`), a) }, func() { fmt.Println(a) })
	},
	"race-hash": func() {
		h := sha256.New()
		twice(func() { h.Write([]byte("ab")) })
	},
	"race-list": func() {
		l := list.New()
		twice(func() { l.PushBack(1) })
	},
	"race-heap": func() {
		h := &numbers{}
		twice(func() { heap.Push(h, 1) })
	},
	"race-reader": func() {
		var r io.Reader = strings.NewReader("abcd")
		twice(func() { io.ReadFull(r, make([]byte, 2)) })
	},
	"race-deepequal": func() {
		a, b := &account{}, &account{}
		together(func() { reflect.DeepEqual(a, b) }, func() { a.Balance++ })
	},
	"race-twologgers": func() {
		var b bytes.Buffer
		twice(func() { log.New(&b, "", 0).Print("hi") })
	},
	"race-pastlog": func() {
		n := 0
		together(func() { n = 1; log.Print("a") }, func() { log.Print("b"); n = 2 })
		_ = n
	},
	"race-afterunlock": func() {
		var mu sync.Mutex
		var b bytes.Buffer
		together(func() { mu.Lock(); b.Len(); mu.Unlock(); b.WriteString("a") }, func() { mu.Lock(); b.WriteString("b"); mu.Unlock() })
	},
	"race-aftergo": func() {
		var b bytes.Buffer
		done := make(chan bool)
		go func() { b.WriteString("a"); close(done) }()
		b.WriteString("b")
		<-done
	},
	"race-add": func() {
		var wg sync.WaitGroup
		for range 2 {
			go func() { wg.Add(1); time.Sleep(50 * time.Millisecond); wg.Done() }()
		}
		time.Sleep(10 * time.Millisecond)
		wg.Wait()
	},
	"race-readlock": func() {
		var mu sync.RWMutex
		n := 0
		twice(func() { mu.RLock(); n++; mu.RUnlock() })
	},
	"race-len": func() {
		c, n := make(chan int, 1), 0
		go func() { n = 1; c <- 1 }()
		for len(c) == 0 {
			time.Sleep(time.Millisecond)
		}
		n++
	},
	"race-generic": func() {
		s := []float32{3, 2, 1}
		together(func() { slices.Sort(s) }, func() { slices.Max(s) })
	},
}
