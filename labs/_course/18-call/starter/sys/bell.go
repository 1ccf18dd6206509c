package sys

// Ring rings a bell.
func Ring(bell int) {
	// TODO
}

// Await takes a ring of either bell, waiting for one if it must, and returns that bell.
func Await(first, second int) int {
	// TODO
	return first
}

// Rings returns how many rings of a bell nobody has taken yet.
func Rings(bell int) int {
	// TODO
	return 0
}
