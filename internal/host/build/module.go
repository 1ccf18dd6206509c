package build

import (
	"bytes"
	"errors"
	"fmt"
	"go/version"
	"os"
	"path"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"

	"pvos/internal/host/fault"
)

// looseModule is the module of a program that has no go.mod.
const looseModule = "program"

const abiDir = "internal/abi"

func (w *workspace) modPath() string { return filepath.Join(w.scratch, "go.mod") }

// writeModule writes the go.mod and go.sum that the go command uses, and may
// change, in place of the program's: the same, but with our pvos.
func (w *workspace) writeModule() error {
	theirs := filepath.Join(w.root, "go.mod")
	text := []byte("module " + looseModule + "\n")
	var sums []byte
	var err error
	if w.hasMod {
		if text, err = readSource(theirs, w.shown(theirs)); err != nil {
			return err
		}
		if file := filepath.Join(w.root, "go.sum"); exists(file) {
			if sums, err = readSource(file, w.shown(file)); err != nil {
				return err
			}
		}
	} else if err := w.show(theirs, text); err != nil { // it only marks the root
		return err
	}
	mod, err := modfile.Parse(w.shown(theirs), text, nil)
	if err != nil {
		return sourceError(Position{File: w.shown(theirs)}, "%v", err)
	}
	if mod.Go != nil && version.IsValid(w.tool.Version) && version.Compare("go"+mod.Go.Version, w.tool.Version) > 0 {
		return fault.New("Install that release from https://go.dev/dl/, or lower the go line",
			"%s asks for Go %s, and this machine has %s", w.shown(theirs), mod.Go.Version, w.tool.Version)
	}
	if mod.Module == nil {
		mod.AddModuleStmt(looseModule)
	}
	// A program within pvos itself gets the kernel that lies beside it.
	if mod.Module.Mod.Path == pvosModule && exists(filepath.Join(w.root, goosDir)) {
		w.kernel = w.root
		if err := w.checkSameABI(); err != nil {
			return err
		}
	} else {
		w.kernel = w.sources
		if err := errors.Join(w.raiseGoLine(mod), w.aliasReplacements(mod), requirePvos(mod, w.sources)); err != nil {
			return err
		}
	}
	if err := w.useCarriedTamaGo(mod); err != nil {
		return err
	}
	mod.Cleanup()
	if text, err = mod.Format(); err != nil {
		return err
	}
	sums = slices.Concat(sums, []byte("\n"), embeddedTree().files["go.sum"])
	return errors.Join(writeFile(w.modPath(), text, 0o666), writeFile(filepath.Join(w.scratch, "go.sum"), sums, 0o666))
}

// checkSameABI refuses a checkout whose kernel this binary could not talk to.
func (w *workspace) checkSameABI() error {
	for name, ours := range embeddedTree().files {
		if path.Dir(name) != abiDir {
			continue
		}
		if theirs, _ := os.ReadFile(filepath.Join(w.root, name)); !bytes.Equal(ours, theirs) {
			return fmt.Errorf("%q lies in a checkout of pvos whose %s is not the one that this command was built with; "+
				"build the command again with `go install ./cmd/pvos`", w.program, name)
		}
	}
	return nil
}

// aliasReplacements keeps mod's relative paths true if its own is an alias.
func (w *workspace) aliasReplacements(mod *modfile.File) error {
	root, err := filepath.EvalSymlinks(w.root)
	if err != nil || root == w.root {
		return err
	}
	for _, r := range mod.Replace {
		if r.New.Version != "" || filepath.IsAbs(r.New.Path) {
			continue
		}
		dir, err := w.cache.alias(filepath.Join(root, r.New.Path))
		if err = errors.Join(err, mod.AddReplace(r.Old.Path, r.Old.Version, dir, "")); err != nil {
			return err
		}
	}
	return nil
}

// requirePvos makes mod use the pvos in dir, whatever it said of pvos before.
func requirePvos(mod *modfile.File, dir string) error {
	t := embeddedTree()
	var errs []error
	if mod.Module.Mod.Path == pvosModule { // a student's `go mod init pvos`
		errs = append(errs, mod.AddModuleStmt(looseModule))
	}
	mod.DropToolchainStmt()
	return errors.Join(append(errs,
		mod.AddRequire(tamagoModule, t.tamagoVersion),
		mod.AddRequire(pvosModule, "v0.0.0"), mod.AddReplace(pvosModule, "", dir, ""),
		// A replacement counts only in the main module, so ours is repeated.
		mod.AddRequire(goosModule, "v0.0.0"), mod.AddReplace(goosModule, "", filepath.Join(dir, goosDir), ""))...)
}
