package install

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pvos/tests/harness"
)

// The script behind `make run` and `make test`, on machines made of stand-ins.
func TestNeed(t *testing.T) {
	const says = "#!/bin/sh\necho \"ran ${0##*/} $*\"\n"
	root, user := "#!/bin/sh\necho 0\n", "#!/bin/sh\necho 1000\n"
	for _, c := range []struct {
		machine map[string]string
		ok      bool
		want    string
	}{
		{map[string]string{"qemu-system-riscv64": says, "spin": says}, true, ""},
		{map[string]string{"apt-get": says, "env": says, "id": root, "spin": says}, true, "apt-get install -qy --no-install-recommends qemu-system-misc\n"},
		{map[string]string{"apt-get": says, "sudo": says, "id": user}, true, "ran sudo env DEBIAN_FRONTEND=noninteractive apt-get install"},
		{map[string]string{"apt-get": says, "id": user}, false, "\n  sudo apt-get install qemu-system-misc spin\n"},
		{map[string]string{"brew": says}, false, "\n  brew install qemu spin\n"},
		{map[string]string{"dnf": says}, false, "\n  sudo dnf install qemu-system-riscv spin\n"},
		{map[string]string{"pacman": says}, false, "\n  sudo pacman -S qemu-system-riscv\n"},
	} {
		need := exec.Command("/bin/sh", filepath.Join(harness.Root(), ".ci", "need"), "qemu", "spin")
		need.Env = []string{"PATH=" + harness.Folder(t, c.machine)}
		out, err := need.CombinedOutput()
		if (err == nil) != c.ok || !strings.Contains(string(out), c.want) || (c.want == "") != (len(out) == 0) {
			t.Errorf("want %q, got %v:\n%s", c.want, err, out)
		}
	}
}
