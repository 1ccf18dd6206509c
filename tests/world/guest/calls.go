package main

import (
	"bufio"
	"os"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"pvos/sys"
)

// longStop is far more than a stop of the world takes by the guest's clock.
const longStop = 200 * time.Millisecond

// blockingCalls returns the system calls that park a thread which holds one of the runtime's Ps.
func blockingCalls() []wait {
	var empty, full [2]int
	syscall.Pipe(empty[:])
	syscall.Pipe(full[:])
	syscall.Write(full[1], make([]byte, os.Getpagesize()))
	b, futex := make([]byte, 1), new(uint32)
	const sysFutex, futexWait, futexWake = 98, 0, 1
	return []wait{
		{"a read of a pipe", func() { syscall.Read(empty[0], b) }, func() { syscall.Write(empty[1], b) }},
		{"a write to a pipe", func() { syscall.Write(full[1], b) }, func() { syscall.Read(full[0], b) }},
		{"a futex", func() {
			for atomic.SwapUint32(futex, 0) == 0 {
				syscall.Syscall6(sysFutex, uintptr(unsafe.Pointer(futex)), futexWait, 0, 0, 0, 0)
			}
		}, func() {
			atomic.StoreUint32(futex, 1)
			syscall.Syscall(sysFutex, uintptr(unsafe.Pointer(futex)), futexWake, 1)
		}},
		{"nanosleep", func() { syscall.Nanosleep(&syscall.Timespec{Nsec: int64(2 * longStop)}, nil) }, func() {}},
	}
}

// stopOnTheWayIn preempts a process at one instruction after another on its way
// into a system call, and stops the world there. It needs a seed.
func stopOnTheWayIn(rounds int, calls []wait) {
	start, done := sys.CreateSem("start", 0), sys.CreateSem("done", 0)
	var call wait
	var headStart int
	var entering atomic.Bool
	sys.SpawnAt("caller", -1, func() {
		for {
			start.Wait()
			burn(headStart)
			entering.Store(true)
			call.block()
			done.Signal()
		}
	})
	// The Delay below ends when the caller has run for about that many instructions.
	const run, way = 2000, 300
	aim := 0
	for round := 0; round < rounds; round++ {
		call, headStart = calls[round%len(calls)], run-aim-round/len(calls)%way
		entering.Store(false)
		start.Signal()
		if sys.Delay(run); entering.Load() {
			began := time.Now()
			stopTheWorld()
			sys.Assert(time.Since(began) < longStop, "a stop of the world took %v, on the way into %s", time.Since(began), call.name)
		} else if round == 0 { // find how much of that the kernel takes
			aim, round = aim+20, -1
		}
		for !entering.Load() {
			sys.Delay(run)
		}
		sys.Delay(run)
		call.end()
		done.Wait()
	}
}

// stopWhileReading stops the world as often as it can while a process reads n lines.
func stopWhileReading(n int) {
	var lines atomic.Int64
	sys.Spawn("reader", func() {
		for in := bufio.NewScanner(bufio.NewReaderSize(os.Stdin, 16)); in.Scan(); {
			lines.Add(1)
		}
	})
	for lines.Load() < int64(n) {
		stopTheWorld()
	}
}
