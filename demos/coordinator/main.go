// A coordinator shares out a search for primes and collects the workers' results.
//
// Each worker posts its result and signals once. The coordinator waits once for
// each worker, and so takes the results in the order in which they are ready.
package main

import (
	"fmt"

	"pvos/sys"
)

const (
	workers = 4
	share   = 25_000
	known   = 9592 // primes below 100,000
)

type result struct {
	worker             sys.Process
	from, primes, hart int
}

func main() {
	var inbox []result // guarded by mutex
	mutex := sys.CreateSem("mutex", 1)
	posted := sys.CreateSem("posted", 0)

	for i := range workers {
		sys.Spawn(fmt.Sprint("worker", i), func() {
			from := i * share
			primes := countPrimes(from, from+share)
			mutex.Wait()
			inbox = append(inbox, result{sys.Self(), from, primes, sys.Hart()})
			mutex.Signal()
			posted.Signal()
		})
	}

	total := 0
	for i := range workers {
		posted.Wait()
		mutex.Wait()
		r := inbox[i]
		mutex.Signal()
		fmt.Printf("%v on hart %d: %d primes from %d to %d\n", r.worker, r.hart, r.primes, r.from, r.from+share-1)
		total += r.primes
	}
	fmt.Printf("%d primes below %d\n", total, workers*share)
	sys.Assert(total == known, "there should be %d", known)
}

func countPrimes(from, to int) int {
	count := 0
	for n := max(from, 2); n < to; n++ {
		d := 2
		for d*d <= n && n%d != 0 {
			d++
		}
		if d*d > n {
			count++
		}
	}
	return count
}
