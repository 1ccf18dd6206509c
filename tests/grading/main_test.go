// Package grading tests pvos grade and the Gradescope autograder.
package grading

import (
	"flag"
	"testing"

	"pvos/tests/harness"
)

var installs = flag.Bool("install", false, "start the autograder cold, as `make test-install` does")

func TestMain(m *testing.M) { harness.Main(m) }
