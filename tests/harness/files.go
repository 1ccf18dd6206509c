package harness

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func ReadText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func WriteText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func SolutionsOf(t *testing.T, name string) string {
	dir := filepath.Join(Root(), "labs", "_solutions")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the solutions have been deleted from this checkout")
	}
	return filepath.Join(dir, name)
}

// BeforeWork returns a right solution of the lab before, and one worth 70 points.
func BeforeWork(t *testing.T) (right, partial string) {
	right = ReadText(t, SolutionsOf(t, "before"), "reference", "before.go")
	return right, strings.Replace(right, "r.right.Wait()", "r.right.Wait()\n\tr.right.Signal()", 1)
}
