package fdt

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"pvos/internal/abi"
	"pvos/qemu"
)

// treeOf returns the tree that QEMU gives such a machine, less its spare room.
func treeOf(t testing.TB, harts, memMiB int, args string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), qemu.Command, "-M", "virt,dumpdtb=tree", "-bios", "none", "-nodefaults", "-display", "none",
		"-smp", fmt.Sprint(harts), "-m", fmt.Sprint(memMiB, "M"), "-kernel", "kernel", "-append", args)
	cmd.Dir = t.TempDir()
	if err := os.WriteFile(filepath.Join(cmd.Dir, "kernel"), make([]byte, abi.PageSize), 0o666); err != nil {
		t.Fatal(err)
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	tree, err := os.ReadFile(filepath.Join(cmd.Dir, "tree"))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.TrimRight(tree, "\x00")
}

func TestReadsWhatQEMUWasTold(t *testing.T) {
	for _, c := range []struct {
		harts, memMiB int
		args          string
	}{{1, 32, ""}, {4, 128, "pvos.framed=1 a%20b"}, {12, 4100, "x"}} {
		m, ok := Parse(treeOf(t, c.harts, c.memMiB, c.args))
		if !ok || m.Harts != c.harts || abi.Addr(m.RAMBase) != abi.RAMBase || m.RAMSize != uint64(c.memMiB)<<20 || string(m.Args) != c.args {
			t.Errorf("for %+v, got %+v, %v", c, m, ok)
		}
	}
}

func TestRefusesATreeThatIsCutShort(t *testing.T) {
	tree := treeOf(t, 2, 128, "x")
	structureEnd := word(tree, 8) + word(tree, 36)
	for n := range structureEnd {
		if m, ok := Parse(tree[:n:n]); ok {
			t.Fatalf("the first %d bytes pass for %+v", n, m)
		}
	}
}

// Parse runs before the kernel can report much, so it must neither panic nor loop.
func FuzzParse(f *testing.F) {
	f.Add(treeOf(f, 1, 32, ""))
	f.Add(treeOf(f, 2, 128, "pvos.seed=1 x"))
	f.Fuzz(func(t *testing.T, tree []byte) {
		m, ok := Parse(tree[:len(tree):len(tree)])
		if ok && (m.Harts < 1 || m.RAMSize == 0 || bytes.IndexByte(m.Args, 0) >= 0 || !bytes.Contains(tree, m.Args)) {
			t.Errorf("accepted %+v", m)
		}
	})
}
