package judge

import (
	"os"
	"strconv"
	"strings"

	"pvos/internal/abi"
)

var privateSeed uint64

func init() {
	last := len(os.Args) - 1
	if digits, ok := strings.CutPrefix(os.Args[last], abi.SeedArgument); ok {
		privateSeed, _ = strconv.ParseUint(digits, 10, 64)
		os.Args = os.Args[:last]
	}
}

// Seed returns what a check on several harts should draw its Cases from. It is 0
// unless the lab is checked with a private seed.
func Seed() uint64 { return privateSeed }
