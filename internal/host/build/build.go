// Package build links a Go program with the kernel into an image.
//
// The go command builds the program where it lies, but sees it through an
// overlay and a go.mod of our own, so nothing is written to the user's folder.
// Images are cached by the content of all that goes into them.
package build

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// Options say what to build.
type Options struct {
	Program  string   // a demo's name, a .go file or a folder
	Embedded bool     // Program is a folder of pvos's own sources, such as "demos/atm"
	Test     bool     // build the folder's tests instead
	Tags     []string // build tags

	// Instrument has the compiler call the explorer's hooks at each of the
	// program's accesses to memory that may be shared.
	Instrument bool

	// With Instrument, Unwatched leaves out package main, and Version1 watches no
	// more than the explorer did that made the tokens of version 1.
	Unwatched, Version1 bool

	// Debug compiles the program's own packages so that a debugger can show
	// every variable. The image then runs otherwise than a seed or a token says.
	Debug bool

	// Turns builds the kernel whose harts take turns on one of QEMU's.
	Turns Turns

	// Replace holds files to use in place of the kernel's, by their paths from
	// the root of pvos. The kernel that results must pass Image.CheckKernel.
	// Origin gives, by the same keys, the names that messages use for them.
	Replace map[string][]byte
	Origin  map[string]string

	Notes io.Writer // for warnings; may be nil
}

// Build returns the program's image. An error is fit to show to the user. Only
// a SourceError accuses the program's text; a fault.Error is the host's.
func Build(ctx context.Context, o Options) (*image.Image, error) {
	if o.Notes == nil {
		o.Notes = io.Discard
	}
	w, err := newWorkspace(ctx, o)
	if err != nil {
		return nil, err
	}
	defer w.close()
	for {
		img, err := w.build(ctx)
		if err == nil && len(o.Replace) > 0 {
			err = img.CheckKernel()
		}
		if err == nil {
			return img, nil
		}
		if err != errEdited && !w.outgrows(err) {
			return nil, err
		}
	}
}

var errEdited = errors.New("a file was saved during the build")

const flatName, elfName = "image", "image.elf"

func (w *workspace) build(ctx context.Context) (*image.Image, error) {
	p, err := w.plan(ctx)
	if err != nil {
		return nil, err
	}
	var img *image.Image
	lease, err := w.cache.images.get(p.key,
		func(dir string) error { return w.link(ctx, p, dir) },
		func(dir string) (err error) {
			img, err = image.Open(filepath.Join(dir, flatName), filepath.Join(dir, elfName))
			return err
		})
	if err != nil {
		return nil, err
	}
	img.Digest, img.Sources, img.Lease = p.digest, p.sources, lease
	return img, nil
}

// link makes the image's two files in dir.
func (w *workspace) link(ctx context.Context, p *plan, dir string) error {
	if err := w.addBootFile(p.imports); err != nil {
		return err
	}
	elf := filepath.Join(dir, elfName)
	hooked, err := w.instrument(p)
	if err != nil {
		return err
	}
	interleaving, err := w.interleave()
	if err != nil {
		return err
	}
	args := w.withOwnFlags(slices.Concat([]string{"-o", elf, "-ldflags=" + linkerFlags}, hooked, interleaving), p.own)
	verb := "build"
	if w.Test {
		verb, args = "test", append(args, "-c", "-vet=off")
	}
	if _, err := w.goCommand(ctx, verb, args...); err != nil {
		return err
	}
	// Else the new text would be filed under the old text's key.
	if again, err := w.plan(ctx); err != nil || again.key != p.key {
		return errEdited
	}
	err = image.Write(filepath.Join(dir, flatName), elf, append([]string{"main"}, p.own...))
	if _, ok := errors.AsType[syscall.Errno](err); ok {
		return cacheError(err)
	}
	return err
}

var linkerFlags = strings.Join([]string{
	fmt.Sprintf("-E %s -T %#x -R %#x", abi.EntrySymbol, abi.TextBase, abi.PageSize),
	"-checklinkname=0",
	"-compressdwarf=false", // links faster, and Locate reads it faster
	// Both would carry this host's paths into the image, and with them into
	// the instruction count of a seeded run.
	"-buildid= -X runtime.modinfo=",
}, " ")

// writeFile writes a file in the cache, and the folders that lead to it.
func writeFile(path string, text []byte, mode os.FileMode) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = os.WriteFile(path, text, mode)
	}
	return cacheError(err)
}
