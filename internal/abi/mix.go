package abi

// Mix scrambles a number. Mixing successive multiples of MixStep is the
// SplitMix64 generator, which is all the randomness that pvos uses.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// MixStep is the generator's increment.
const MixStep = 0x9e3779b97f4a7c15
