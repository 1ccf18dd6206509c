package build

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/host/fault"
)

// A workspace is one build in progress: the program, and the files that we show
// the go command in place of, or beside, the ones on disk.
type workspace struct {
	Options
	program
	cache   cache
	tool    Toolchain
	sources string // the cache's copy of pvos
	kernel  string // the same, unless the program lies in a checkout of pvos
	scratch string
	leases  []*os.File

	language language

	overlay map[string]overlaid // by the path that the go command sees
}

type overlaid struct {
	text    []byte
	standIn string // the file in scratch that holds text
}

func newWorkspace(ctx context.Context, o Options) (*workspace, error) {
	o.Tags = slices.Concat(o.Tags, o.Turns.tags())
	w := &workspace{Options: o, overlay: map[string]overlaid{}}
	if err := w.setUp(ctx); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workspace) setUp(ctx context.Context) (err error) {
	if w.cache, err = openCache(); err != nil {
		return err
	}
	w.leases = make([]*os.File, 2)
	if w.sources, w.leases[0], err = w.cache.leaseSources(); err != nil {
		return err
	}
	if w.program, err = findProgram(w.Options, w.sources); err != nil {
		return err
	}
	if w.dir, err = w.cache.alias(w.dir); err != nil {
		return err
	}
	if w.root, err = w.cache.alias(w.root); err != nil {
		return err
	}
	if err = w.inspect(w.Test, w.Tags); err != nil {
		return err
	}
	if w.tool, err = w.cache.findToolchain(ctx, w.sources); err != nil {
		return err
	}
	if warning := w.tool.Warning(); warning != "" {
		fmt.Fprintln(w.Notes, "pvos:", warning)
	}
	if w.scratch, w.leases[1], err = w.cache.work.draft(); err != nil {
		return err
	}
	if err = w.writeModule(); err != nil {
		return err
	}
	if err = w.replaceKernelFiles(); err != nil {
		return err
	}
	if w.dir == filepath.Join(w.kernel, demosDir, tourName) {
		return w.assembleTour()
	}
	return nil
}

func (w *workspace) close() {
	os.RemoveAll(w.scratch)
	for _, lease := range w.leases {
		lease.Close()
	}
}

// show has the go command see text at path.
func (w *workspace) show(path string, text []byte) error {
	file, ok := w.overlay[path]
	if !ok {
		file.standIn = filepath.Join(w.scratch, "overlay", strconv.Itoa(len(w.overlay)), filepath.Base(path))
	}
	file.text = text
	w.overlay[path] = file
	return writeFile(file.standIn, text, 0o666)
}

func (w *workspace) replaceKernelFiles() error {
	for name, text := range w.Replace {
		path := filepath.Join(w.kernel, name)
		if !filepath.IsLocal(name) || !exists(filepath.Dir(path)) { // a lab may add a file
			return fmt.Errorf("the kernel has no file %q to replace", name)
		}
		text, err := decodeSource(text, w.nameOf(path))
		if err != nil {
			return err
		}
		if err := w.show(path, text); err != nil {
			return err
		}
	}
	return nil
}

// bootFile sorts before the program's files, so its imports come first.
const bootFile = "0.0.pvos.go"

// hooksFile is added to each other package of an instrumented program.
const hooksFile = "0.1.pvos.go"

// addBootFile adds the file that links the program with the kernel.
//
// The linker lays a package out after all that it imports, in the order of the
// imports. By importing every package that is not the program's, ahead of any
// that is, the file leaves the program's own text in one piece.
func (w *workspace) addBootFile(imports []string) error {
	text := fmt.Appendf(nil, "package %s\n\n", w.pkgName)
	for _, path := range imports {
		text = fmt.Appendf(text, "import _ %q\n", path)
	}
	return w.show(filepath.Join(w.dir, bootFile), text)
}

// goCommand runs `go verb flags` on the program.
func (w *workspace) goCommand(ctx context.Context, verb string, flags ...string) ([]byte, error) {
	standIns := map[string]string{}
	for path, file := range w.overlay {
		standIns[path] = file.standIn
	}
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": standIns})
	overlayPath := filepath.Join(w.scratch, "overlay.json")
	if err := writeFile(overlayPath, overlay, 0o666); err != nil {
		return nil, err
	}
	// With -trimpath the go command's cache serves every program, wherever it lies.
	args := slices.Concat([]string{verb, "-trimpath", "-pgo=off", "-mod=mod", "-modcacherw", "-modfile=" + w.modPath(),
		"-overlay=" + overlayPath, "-tags=" + strings.Join(w.Tags, ",")}, flags)
	if w.file != "" {
		args = append(args, bootFile, "./"+w.file)
	}
	// TMPDIR, so that a killed build's litter is pruned, and because the go
	// command would ignore our go.mod for a program in the usual one.
	env := []string{"GOROOT=" + w.tool.Root, "GOTOOLCHAIN=local", "TMPDIR=" + w.scratch, "GOTMPDIR=" + w.scratch,
		"GOCACHE=" + w.tool.BuildCache, "GOMODCACHE=" + w.tool.ModuleCache}
	out, complaint, err := runGo(ctx, w.tool.command(), w.dir, env, args...)
	if _, short := fault.Shortage(complaint); short && err != nil { // one step at a time takes less of everything
		out, complaint, err = runGo(ctx, w.tool.command(), w.dir, append(env, "GOMAXPROCS=1"), args...)
	}
	if err != nil && ctx.Err() == nil {
		err = w.blame(complaint, err)
	}
	return out, err
}

// nameOf returns the name by which the user knows a file.
func (w *workspace) nameOf(path string) string {
	inKernel, ok := strings.CutPrefix(path, w.kernel+"/")
	switch {
	case ok && w.Origin[inKernel] != "":
		return w.Origin[inKernel]
	case ok && w.kernel == w.sources:
		return inKernel
	case path == w.root || strings.HasPrefix(path, strings.TrimSuffix(w.root, "/")+"/"):
		return w.shown(path)
	}
	return path
}
