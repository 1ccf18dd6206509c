package gotest_test

import (
	"testing"

	"pvos/tests/cli/testdata/gotest"
)

func TestFromOutside(t *testing.T) {
	if got := gotest.Double(4); got != 8 {
		t.Errorf("got %d", got)
	}
}
