package main

import (
	"runtime"
	"time"

	"pvos/sys"
)

func mutexPair() float64 {
	m := sys.CreateMutex("mutex")
	return measure(func(n int) {
		for range n {
			m.Lock()
			//lint:ignore SA2001 the two calls are what is measured
			m.Unlock()
		}
	})
}

// outrankedTrip is a round trip above 250 processes that are ready all the while.
func outrankedTrip() float64 {
	sys.SetPriority(1)
	for range 250 {
		sys.SpawnAt("bystander", 0, func() {
			for {
				sys.Yield()
			}
		})
	}
	sys.Delay(time.Second) // until they have all begun
	return roundTrip()
}

// wakeUrgent returns the time from a SIGNAL to the first instruction of a more urgent process.
func wakeUrgent() float64 {
	const n, tick = 20_000, 100 // nanoseconds
	s := sys.CreateSem("s", 0)
	var signalled, sum uint64
	sys.SpawnAt("urgent", 1, func() {
		for {
			s.Wait()
			sum += ticks() - signalled
		}
	})
	for i := range n {
		for range i % 101 { // so that the parts of a tick average out
			ticks()
		}
		signalled = ticks()
		s.Signal()
	}
	return float64(sum) * tick / n
}

// collect returns how long a collection takes among so many processes that spin.
func collect(spinners int) func() float64 {
	return func() float64 {
		gate := sys.CreateSem("gate", 0)
		for range spinners {
			sys.Spawn("spinner", func() {
				for gate.Wait(); ; {
				}
			})
		}
		for range spinners {
			gate.Signal()
		}
		sys.Delay(50 * time.Millisecond)
		start := time.Now()
		runtime.GC()
		return float64(time.Since(start))
	}
}

// pairs returns the round trips in a second of two pairs of processes that share
// nothing but RL. With alone they are two processes that never touch RL.
func pairs(alone bool) func() float64 {
	return func() float64 {
		var counts [2]struct {
			n int
			_ [128]byte
		}
		for i := range counts {
			ping, pong := sys.CreateSem("ping", 0), sys.CreateSem("pong", 0)
			if alone {
				pong = ping
			} else {
				sys.Spawn("partner", func() {
					for {
						ping.Wait()
						pong.Signal()
					}
				})
			}
			sys.Spawn("starter", func() {
				for ; ; counts[i].n++ {
					ping.Signal()
					pong.Wait()
				}
			})
		}
		sys.Delay(least / 2)
		before, start := counts[0].n+counts[1].n, time.Now()
		sys.Delay(2 * least)
		return float64(counts[0].n+counts[1].n-before) / time.Since(start).Seconds()
	}
}
