package virt

// The 16550 UART. Its FIFOs stay off, so that input comes a byte an interrupt
// and costs the same number of instructions however it arrives.
const (
	uartData   = uartBase + 0
	uartEnable = uartBase + 1
	uartStatus = uartBase + 5

	enableReceived = 1 << 0
	statusReceived = 1 << 0
	statusRoom     = 1 << 5
	statusSent     = 1 << 6
)

// The interrupt controller, as far as it takes the UART to hart 0 in machine mode.
const (
	uartIRQ      = 10
	plicPriority = plicBase + 4*uartIRQ
	plicEnable   = plicBase + 0x2000
	plicClaim    = plicBase + 0x20_0004
)

// Put sends a byte.
func Put(b byte) {
	for read8(uartStatus)&statusRoom == 0 {
	}
	write8(uartData, b)
}

// Get returns a received byte, if there is one, and lowers its interrupt.
func Get() (b byte, ok bool) {
	irq := read32(plicClaim)
	if ok = read8(uartStatus)&statusReceived != 0; ok {
		b = read8(uartData)
	}
	if irq != 0 {
		write32(plicClaim, irq)
	}
	return b, ok
}

// Listen says whether a received byte interrupts hart 0.
func Listen(on bool) {
	write32(plicPriority, 1)
	write32(plicEnable, 1<<uartIRQ)
	if on {
		write8(uartEnable, enableReceived)
	} else {
		write8(uartEnable, 0)
	}
}
