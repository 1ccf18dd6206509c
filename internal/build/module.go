package build

import (
	"errors"
	"go/version"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

// looseModule is the module of a program that has no go.mod.
const looseModule = "program"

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
		if path := filepath.Join(w.root, "go.sum"); exists(path) {
			if sums, err = readSource(path, w.shown(path)); err != nil {
				return err
			}
		}
	} else if err := w.show(theirs, text); err != nil { // it only marks the root
		return err
	}
	mod, err := modfile.Parse(w.shown(theirs), text, nil)
	if err != nil {
		return err
	}
	if mod.Module == nil {
		mod.AddModuleStmt(looseModule)
	}
	// A program within pvos itself gets the kernel that lies beside it.
	if mod.Module.Mod.Path == pvosModule && exists(filepath.Join(w.root, goosDir)) {
		w.kernel = w.root
	} else {
		w.kernel = w.sources
		if err := requirePvos(mod, w.sources); err != nil {
			return err
		}
	}
	mod.Cleanup()
	if text, err = mod.Format(); err != nil {
		return err
	}
	sums = slices.Concat(sums, []byte("\n"), embeddedTree().files["go.sum"])
	return errors.Join(writeFile(w.modPath(), text, 0o666), writeFile(filepath.Join(w.scratch, "go.sum"), sums, 0o666))
}

// requirePvos makes mod use the pvos in dir, whatever it said of pvos before.
func requirePvos(mod *modfile.File, dir string) error {
	t := embeddedTree()
	var errs []error
	if mod.Module.Mod.Path == pvosModule { // a student's `go mod init pvos`
		errs = append(errs, mod.AddModuleStmt(looseModule))
	}
	if mod.Go == nil || version.Compare("go"+mod.Go.Version, "go"+t.goVersion) < 0 {
		errs = append(errs, mod.AddGoStmt(t.goVersion))
	}
	mod.DropToolchainStmt()
	return errors.Join(append(errs,
		mod.AddRequire(tamagoModule, t.tamagoVersion),
		mod.AddRequire(pvosModule, "v0.0.0"), mod.AddReplace(pvosModule, "", dir, ""),
		// A replacement counts only in the main module, so ours is repeated.
		mod.AddRequire(goosModule, "v0.0.0"), mod.AddReplace(goosModule, "", filepath.Join(dir, goosDir), ""))...)
}
