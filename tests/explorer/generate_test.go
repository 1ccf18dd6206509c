package explorer

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// A generated program has some workers and some objects. Each object is shared in
// one of the ways below. Workers deal with the objects in one order, and hand one
// over only to a later worker, so no program can block for ever.
//
// In the texts, X is the object, S what synchronizes it, and DO a use of it.

var placeholder = regexp.MustCompile(`\b(X|S[bl]?)\b`)

// An object is declared, changed and looked at.
type object struct{ declare, write, read string }

var objects = []object{
	{"X := 0", "X++", "use(X)"},
	{"X := map[int]int{0: 0}", "X[1]++", "use(len(X))"},
	{"X := map[string]int{}", `X["a"] = 1`, "json.Marshal(X)"},
	{"X := []int{3, 2, 1}", "X = append(X, 1)", "use(X[0])"},
	{"X := []int{3, 2, 1}", "sort.Sort(sort.Reverse(sort.IntSlice(X))); sort.Ints(X)", "use(slices.Contains(X, 4))"},
	{"X := make([]byte, 4)", `copy(X, "ab")`, "use(string(X))"},
	{"X := &struct{ A, B int }{}", "X.B++", "use(fmt.Sprint(X))"},
	{"X := &struct{ A, B int }{}", "json.Unmarshal([]byte(`{\"A\":1}`), X)", "use(X.A)"},
	{"X := new(bytes.Buffer)", `fmt.Fprint(X, "ab")`, "use(X.String())"},
	{"X := bufio.NewWriter(io.Discard)", `X.WriteString("ab")`, "use(X.Buffered())"},
	{"X := list.New()", "X.PushBack(1)", "use(X.Front())"},
	{"X := big.NewInt(7)", "X.Mul(X, X)", "use(X.String())"},
	{"X := rand.New(rand.NewSource(1))", "X.Float64()", "X.Intn(3)"},
}

// A guard goes around every use. The flawed one, if any, does not exclude.
type guard struct{ declare, write, read, flawed string }

var guards = []guard{
	{"var S sync.Mutex", "S.Lock(); DO; S.Unlock()", "", "S.Lock(); S.Unlock(); DO"},
	{"var S sync.Mutex", "if S.TryLock() { DO; S.Unlock() }", "", "if S.TryLock() { S.Unlock() }; DO"},
	{"var S sync.RWMutex", "S.Lock(); DO; S.Unlock()", "S.RLock(); DO; S.RUnlock()", "S.RLock(); DO; S.RUnlock()"},
	{"S := make(chan int, 1)", "S <- 1; DO; <-S", "", "DO; S <- 1; <-S"},
	{"S := make(chan int, 1); S <- 1", "<-S; DO; S <- 1", "", "S <- <-S; DO"},
	{"var S atomic.Bool", "for !S.CompareAndSwap(false, true) { runtime.Gosched() }; DO; S.Store(false)", "", "S.Load(); DO"},
	{"var S sync.Once", "S.Do(func() { DO })", "S.Do(func() {}); DO", "DO; S.Do(func() {})"},
	{"S := new(callback); Sl := log.New(S, \"\", 0); *S = func() { WRITE }", `Sl.Print("a")`, `Sl.Print("b")`, `Sl.Print("c"); DO`},
}

// A handover orders one worker's uses before another's.
type handover struct{ declare, give, take string }

var handovers = []handover{
	{"S := make(chan int)", "S <- 1", "<-S"},
	{"S := make(chan int)", "<-S", "S <- 1"},
	{"S := make(chan int, 2)", "S <- 1", "<-S"},
	{"S := make(chan int, 1); S <- 0", "<-S", "S <- 1"},
	{"S := make(chan int)", "close(S)", "for range S {}"},
	{"S, Sb := make(chan int), make(chan int)", "select { case S <- 1: case Sb <- 1: }", "select { case <-S: case <-Sb: }"},
	{"var S sync.WaitGroup; S.Add(1)", "S.Done()", "S.Wait()"},
	{"var S sync.Mutex; S.Lock()", "S.Unlock()", "S.Lock()"},
	{"var S atomic.Int32", "S.Add(1)", "for S.Load() == 0 { runtime.Gosched() }"},
	{"var S atomic.Pointer[int]", "S.Store(new(int))", "for S.Load() == nil { runtime.Gosched() }"},
	{"var S sync.Map", "S.Store(1, 1)", "for _, ok := S.Load(1); !ok; _, ok = S.Load(1) { runtime.Gosched() }"},
	{"S, Sb := sync.NewCond(new(sync.Mutex)), false", "S.L.Lock(); Sb = true; S.Broadcast(); S.L.Unlock()", "S.L.Lock(); for !Sb { S.Wait() }; S.L.Unlock()"},
	{"S, Sb := context.WithCancel(context.Background())", "Sb()", "<-S.Done()"},
	{"S := make(chan int)", "time.AfterFunc(time.Microsecond, func() { close(S) })", "<-S"},
	{"S := make(chan int)", "go close(S)", "<-S"},
	{"S, Sb := io.Pipe()", "Sb.Close()", "io.ReadAll(S)"},
}

// These look like handovers, and order nothing.
var flawedHandovers = []handover{
	{"S := make(chan int, 1)", "<-S", "S <- 1"},
	{"S := make(chan int, 1)", "S <- 1", "for len(S) == 0 { runtime.Gosched() }"},
	{"S := time.Millisecond", `fmt.Fprint(io.Discard, "a")`, "time.Sleep(S)"},
	{"var S sync.Mutex", "S.Lock()", "for S.TryLock() { S.Unlock(); runtime.Gosched() }"},
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// generate returns the body of a program, which is right unless it is to be flawed.
func generate(seed uint64, flawed bool) string {
	r := rand.New(rand.NewPCG(seed, 0))
	workers := make([]string, 2+r.IntN(2))
	var start, end string
	n := 1 + r.IntN(3)
	for i, flaw := 0, r.IntN(n); i < n; i++ {
		o := pick(r, objects)
		spell := func(text, use string) string {
			text = strings.NewReplacer("DO", use, "WRITE", o.write).Replace(text)
			return placeholder.ReplaceAllString(text, fmt.Sprint("${0}", i)) + "\n"
		}
		start, end = start+spell(o.declare, ""), end+spell(o.read, "")
		var declare string
		if r.IntN(2) == 0 {
			declare = guardUses(r, o, workers, spell, flawed && i == flaw)
		} else {
			declare = handOver(r, o, workers, spell, flawed && i == flaw)
		}
		start += spell(declare, "")
	}
	return start + "together(func() {\n" + strings.Join(workers, "}, func() {\n") + "})\n" + end
}

func guardUses(r *rand.Rand, o object, workers []string, spell func(text, use string) string, flawed bool) (declare string) {
	g, culprit := pick(r, guards), r.IntN(len(workers))
	for w := range workers {
		switch reads := r.IntN(3) == 0; {
		case flawed && w == culprit:
			workers[w] += spell(g.flawed, o.write)
		case reads && g.read != "" && !strings.Contains(o.read, "Intn"): // which changes its object too
			workers[w] += spell(g.read, o.read)
		default:
			workers[w] += spell(g.write, pick(r, []string{o.write, o.write, o.read}))
		}
	}
	return g.declare
}

func handOver(r *rand.Rand, o object, workers []string, spell func(text, use string) string, flawed bool) (declare string) {
	h, give, take := pick(r, handovers), "DO; GIVE", "TAKE; DO"
	switch how := r.IntN(3); {
	case !flawed:
	case how == 0:
		h = pick(r, flawedHandovers)
	case how == 1:
		give = "GIVE; DO"
	default:
		take = "DO; TAKE"
	}
	from := r.IntN(len(workers) - 1)
	to := from + 1 + r.IntN(len(workers)-1-from)
	uses := pick(r, [][2]string{{o.write, o.write}, {o.write, o.read}, {o.read, o.write}})
	workers[from] += spell(strings.Replace(give, "GIVE", h.give, 1), uses[0])
	workers[to] += spell(strings.Replace(take, "TAKE", h.take, 1), uses[1])
	return h.declare
}

// generated returns a main package with a right and a flawed program for each seed.
func generated(first, count uint64) string {
	var b strings.Builder
	b.WriteString(prelude)
	for seed := first; seed < first+count; seed++ {
		fmt.Fprintf(&b, "{\"ok-%d\", func() {\n%s}},\n", seed, generate(seed, false))
		fmt.Fprintf(&b, "{\"flawed-%d\", func() {\n%s}},\n", seed, generate(seed, true))
	}
	return b.String() + "}\n"
}

const prelude = `package main

import (
	"bufio"; "bytes"; "container/list"; "context"; "encoding/json"; "fmt"; "io"; "log"; "math/big"
	"math/rand"; "os"; "runtime"; "slices"; "sort"; "sync"; "sync/atomic"; "time"
)

var _ = []any{bufio.NewWriter, bytes.Equal, list.New, context.TODO, json.Valid, io.EOF, log.New, big.NewInt,
	rand.New, runtime.Gosched, slices.Max[[]int], sort.Ints, atomic.AddInt32, time.Now}

//go:noinline
func use[T any](T) {}

type callback func()

func (c *callback) Write(p []byte) (int, error) { (*c)(); return len(p), nil }

func together(bodies ...func()) {
	var wg sync.WaitGroup
	for _, body := range bodies {
		wg.Go(body)
	}
	wg.Wait()
}

//go:norace
func main() {
	for _, s := range all {
		if len(os.Args) == 1 {
			fmt.Println(s.name)
		} else if s.name == os.Args[1] {
			s.run()
		}
	}
}

type scenario struct {
	name string
	run  func()
}

var all = []scenario{
`
