// Package reports tests what pvos says of a run: reports, tables, timelines and seeds.
package reports

import (
	"testing"

	"pvos/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
