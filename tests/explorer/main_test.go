// Package explorer tests pvos explore, and its tokens.
package explorer

import (
	"flag"
	"testing"

	"pvos/tests/harness"
)

var thorough = flag.Bool("thorough", false, "also run the slow tests of the explorer, and compare it with Go's race detector")

func TestMain(m *testing.M) { harness.Main(m) }
