// Package labs tests the course: its folders, its checks and their verdicts.
package labs

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
