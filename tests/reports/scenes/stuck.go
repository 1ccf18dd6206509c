package main

import (
	"bufio"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"pvos/sys"
)

var ledger sync.Mutex

func stuckInEveryWay() {
	lost, never := sys.CreateSem("lost", 1), sys.CreateSem("never", 0)
	sys.Spawn("forgetful", lost.Wait).Join()
	sys.Spawn("heir", func() {
		lost.Wait() // heir
	})
	for range 2 {
		await(sys.Spawn("twin", func() {
			never.Wait() // twin
		}), sys.Waiting)
	}
	sleeper := sys.Spawn("sleeper", func() {
		sys.Sleep() // sleeper
	})
	sys.Spawn("joiner", func() {
		sleeper.Join() // joiner
	})
	sys.Spawn("receiver", func() {
		<-make(chan int) // receiver
	})
	ledger.Lock()
	sys.Spawn("locker", func() {
		ledger.Lock() // locker
	})
	go func() {
		make(chan int) <- 1 // goroutine
	}()
	var group sync.WaitGroup
	group.Add(1)
	group.Wait() // group
}

func waitTwice() {
	s := sys.CreateSem("\x1b[2Js", 1)
	s.Wait()
	s.Wait()
}

var spins atomic.Int64

func spin() {
	for {
		spins.Add(1) // spin
	}
}

func spinner() sys.Process {
	p := sys.Spawn("spinner", spin)
	for spins.Load() == 0 {
		sys.Yield()
	}
	return p
}

func suspendedForEver() {
	p := spinner()
	sys.Suspend(p)
	p.Join()
}

// busy never ends, and says when all of it is in place.
func busy() {
	s := sys.CreateSem("s", 0)
	await(sys.Spawn("hopeful", func() {
		s.WaitFor(time.Hour) // hopeful
	}), sys.Waiting)
	await(sys.Spawn("late", func() {
		sys.Delay(time.Hour) // late
	}), sys.Waiting)
	p := spinner()
	fmt.Println("in place")
	p.Join()
}

// patient has, each time, one reason only to think that it will go on. Each
// lasts longer than the kernel takes to declare a deadlock.
func patient() {
	const while = 600 * time.Millisecond
	s := sys.CreateSem("s", 0)
	sys.Delay(while)
	s.WaitFor(while)
	time.Sleep(while)
	time.AfterFunc(while, s.Signal)
	s.Wait()

	// A suspended process makes the kernel judge by another rule.
	sys.Suspend(spinner())
	<-time.After(while)
	fmt.Println("name?")
	name, _ := bufio.NewReader(os.Stdin).ReadString('\n')
	fmt.Print("hello ", name)
}
