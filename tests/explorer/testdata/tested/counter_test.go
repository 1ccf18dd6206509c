package tested

import (
	"os"
	"sync"
	"testing"
)

func TestMain(m *testing.M) { os.Exit(m.Run()) }

func add(c *Counter, n int) {
	var wg sync.WaitGroup
	for range n {
		wg.Go(c.Add)
	}
	wg.Wait()
}

func TestAlone(t *testing.T) {
	for _, name := range []string{"a", "b"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var c Counter
			add(&c, 1)
			t.Log(c.n.Load())
		})
	}
}

func TestTogether(t *testing.T) {
	var c Counter
	if add(&c, 2); c.n.Load() != 2 {
		t.Fatalf("the count is %d", c.n.Load())
	}
}

func TestSizes(t *testing.T) {
	for n, name := range []string{"none", "one", "two"} {
		t.Run(name, func(t *testing.T) {
			var c Counter
			if add(&c, n); int(c.n.Load()) != n {
				t.Error("some were lost")
			}
		})
	}
}

func TestHangs(t *testing.T) {
	never := make(chan bool)
	<-never
}

func TestLeaves(t *testing.T) {
	unread := make(chan bool)
	go func() { unread <- true }()
}
