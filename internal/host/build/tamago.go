package build

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"path/filepath"
	"sync"

	// So that `go install` leaves TamaGo in the module cache, and the first build
	// of an image needs no network.
	_ "github.com/usbarmory/tamago/bits"
	"golang.org/x/mod/modfile"

	"pvos"
)

const tamagoModule = "github.com/usbarmory/tamago"

// TamaGoVersion returns the release of TamaGo that the kernel is built with.
func TamaGoVersion() string { return embeddedTree().tamagoVersion }

// tamagoFolder is TamaGo's place in the module cache, and in its zip.
func tamagoFolder() string { return tamagoModule + "@" + TamaGoVersion() }

var carriedTamaGo = sync.OnceValue(func() fileSet {
	archive, err := zip.NewReader(bytes.NewReader(pvos.TamaGo), int64(len(pvos.TamaGo)))
	if err != nil {
		panic(err) // the go command checked it when it fetched it
	}
	module, _ := fs.Sub(archive, tamagoFolder())
	return readFiles(module)
})

// useCarriedTamaGo makes mod use the TamaGo in this binary, if there is one. The
// image is the same as from the module cache.
func (w *workspace) useCarriedTamaGo(mod *modfile.File) error {
	if pvos.TamaGo == nil {
		return nil
	}
	dir, lease, err := w.cache.lease("tamago-"+TamaGoVersion(), carriedTamaGo())
	if err != nil {
		return err
	}
	w.leases = append(w.leases, lease)
	return mod.AddReplace(tamagoModule, TamaGoVersion(), dir, "")
}

// TamaGoPlace says where builds with this toolchain find TamaGo.
func (t Toolchain) TamaGoPlace() string {
	if pvos.TamaGo != nil {
		return "within this pvos"
	}
	if !exists(filepath.Join(t.ModuleCache, tamagoFolder())) {
		return "not yet in " + t.ModuleCache + ", so the next build needs the network"
	}
	return "in " + t.ModuleCache
}
