package abi

// Mix scrambles a number. Mixing successive multiples of MixStep is the
// SplitMix64 generator, which is all the randomness that the kernel uses.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// MixStep is the generator's increment.
const MixStep = 0x9e3779b97f4a7c15

// Stint makes of two random numbers the nanoseconds of a turn in a seeded run:
// from 1 to 256 µs, and as often short as long.
func Stint(a, b uint64) uint64 {
	const shortest, doublings = 1000, 8
	least := uint64(shortest) << (a % doublings)
	return least + b%least
}
