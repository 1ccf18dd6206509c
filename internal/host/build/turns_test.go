package build

import (
	"strings"
	"testing"
)

func TestOnlyKlogsPrintIsUnwatched(t *testing.T) {
	for source, want := range map[string]bool{
		`import "pvos/kernel/klog"; func f() { klog.Print(x) }`: true,
		`import k "pvos/kernel/klog"; func f() { k.Print(x) }`:  true,
		`import "pvos/kernel/klog"; func f() { s.Print() }`:     false,
		`func f(klog *SCB) { klog.Print() }`:                    false,
	} {
		if got := string(throughTurns([]byte("package sem; " + source))); strings.Contains(got, "Unwatched") != want {
			t.Errorf("got %s", got)
		}
	}
}
