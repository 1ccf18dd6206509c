// Package virt is QEMU's virt board: its timer, IPIs, UART, real-time clock
// and power switch. It has the shape of a TamaGo board package, but for use by
// a kernel that has no Go runtime under it.
package virt

import (
	"math"
	"time"

	"github.com/usbarmory/tamago/soc/sifive/clint"
)

// The devices.
const (
	testBase  = 0x0010_0000
	rtcBase   = 0x0010_1000
	clintBase = 0x0200_0000
	plicBase  = 0x0c00_0000
	uartBase  = 0x1000_0000
)

const (
	timerHz  = 10_000_000
	tick     = Time(time.Second / timerHz)
	msip     = clintBase + clint.MSIP
	mtimecmp = clintBase + 0x4000
)

// CLINT is the timer.
var CLINT = clint.CLINT{Base: clintBase, RTCCLK: timerHz}

// A Time is nanoseconds since reset.
type Time int64

// Never is later than any other Time.
const Never Time = math.MaxInt64

// Add returns t+d, or Never if that is out of range.
func (t Time) Add(d time.Duration) Time {
	if Time(d) >= Never-t {
		return Never
	}
	return t + Time(d)
}

// Now reads the timer.
func Now() Time { return Time(CLINT.Mtime()) * tick }

// RestartClock sets the clock of a machine with -icount to a fixed time, to the
// instruction. What was done before, such as reading a device tree that differs
// between releases of QEMU, then has no effect on the run.
func RestartClock() {
	awaitTick()
	write64(clintBase+clint.MTIME, 1)
	Repeatable = true
}

// Repeatable says that RestartClock has set the clock.
var Repeatable bool

// SkipIdle moves a Repeatable clock on to hart 0's alarm, in place of a wait for it.
// QEMU would too, but from another thread, which now and then lands some
// instructions late: it reads their count before the idle hart has handed it in.
func SkipIdle() {
	if alarm := read64(mtimecmp); ticks() < alarm {
		write64(clintBase+clint.MTIME, alarm)
	}
}

// SetTimer raises a hart's timer interrupt from the given time on, and lowers it until then.
func SetTimer(hart int, at Time) {
	// Under -icount an idle QEMU leaps to the next alarm, which must not overflow its clock.
	const horizon = 24 * time.Hour
	if at > Never/2 {
		at = Now().Add(horizon)
	}
	write64(mtimecmp+8*uintptr(hart), uint64((at+tick-1)/tick))
}

// SetTimerIn is SetTimer for d from now. Under -icount that is a number of
// instructions, whatever part of a tick the clock has counted.
func SetTimerIn(hart int, d time.Duration) {
	for {
		from := ticks()
		if write64(mtimecmp+8*uintptr(hart), from+uint64(Time(d)/tick)); ticks() == from {
			return
		}
	}
}

// Date returns the nanoseconds since 1970.
func Date() int64 {
	low := read32(rtcBase) // latches the upper half
	return int64(read32(rtcBase+4))<<32 | int64(low)
}

// PowerOff ends QEMU with an exit status.
func PowerOff(status uint8) {
	const pass, fail = 0x5555, 0x3333
	command := uint32(pass)
	if status != 0 {
		command = uint32(status)<<16 | fail
	}
	for read8(uartStatus)&statusSent == 0 {
	}
	for {
		write32(testBase, command)
	}
}

// IPI interrupts a hart. It stays pending until ClearIPI.
//
// CLINT.IPI would do, but it stores with an atomic instruction, and to do that
// to a device QEMU stops every hart.
func IPI(hart int) {
	fence() // or the hart could look for the cause before that is in memory
	write32(msip+4*uintptr(hart), 1)
}

// ClearIPI lowers a hart's IPI.
func ClearIPI(hart int) {
	write32(msip+4*uintptr(hart), 0)
	fence() // or we could look for the cause first, and then clear an IPI sent since
}
