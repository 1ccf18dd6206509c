package lab

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/fault"
	"pvos/internal/host/image"
)

// Build is build.Build, but makes of a student's folder the lab's check program,
// around the student's files. A program within a kernel lab's folder gets the student's kernel.
func Build(ctx context.Context, o build.Options) (*image.Image, error) {
	if o.Embedded {
		return build.Build(ctx, o)
	} else if o.Test || !IsFolder(o.Program) {
		return buildWithin(ctx, o)
	}
	l, err := Open(o.Program)
	if err != nil {
		return nil, err
	}
	files, err := l.Read(o.Program)
	if err != nil {
		return nil, err
	}
	img, _, err := l.assemble(ctx, files, o)
	return img, err
}

func buildWithin(ctx context.Context, o build.Options) (*image.Image, error) {
	if _, err := os.Stat(o.Program); err != nil { // it may be a demo
		return build.Build(ctx, o)
	}
	dir := enclosing(o.Program)
	l, err := Open(dir)
	if dir == "" || err != nil || !l.Kernel {
		return build.Build(ctx, o)
	}
	files, err := l.Read(dir)
	if err == nil {
		files, _, err = l.admit(files, l.HandIn(), dir)
	}
	if err = cmp.Or(err, l.kernelFaults(files, dir)); err != nil {
		return nil, err
	}
	return l.buildKernel(files, dir, o, func(o build.Options) (*image.Image, error) { return build.Build(ctx, o) })
}

// build links the check program with files, which are said to lie in o.Program.
func (l *Lab) build(ctx context.Context, files Files, o build.Options) (*image.Image, error) {
	dir := o.Program
	o.Unwatched = l.Generated && o.Instrument
	staged := Files{"go.mod": goMod(studentModule)}
	staged.add(checkDir, l.Source.under(checkDir))
	if err := l.kernelFaults(files, dir); err != nil {
		return nil, err
	}
	if l.Kernel && !(l.Standalone && o.Instrument) {
		return l.buildKernel(files, dir, o, func(o build.Options) (*image.Image, error) { return buildStaged(ctx, staged, dir, o) })
	}
	// The kernel stays as it is, and the checks import the student's package.
	for name, text := range files {
		pkg := path.Dir(name)
		for check, text := range staged {
			staged[check] = bytes.ReplaceAll(text, []byte(`"pvos/`+pkg+`"`), []byte(`"`+studentModule+"/"+pkg+`"`))
		}
		staged[name] = harmlessPrints(text, false)
	}
	return buildStaged(ctx, staged, dir, o)
}

// buildKernel has link build a program with files, which are said to lie in dir, in place of the kernel's own.
func (l *Lab) buildKernel(files Files, dir string, o build.Options, link func(build.Options) (*image.Image, error)) (*image.Image, error) {
	quiet := slices.Contains(o.Tags, quietTag)
	if o.Turns != build.WatchedTurns { // whose explorer shows a missing lock as two harts that collide
		o.Tags = append(slices.Clip(o.Tags), "pvoscheck")
	}
	o.Replace, o.Origin = l.Source.under(kernelDir), map[string]string{}
	for name, text := range files {
		o.Replace[name], o.Origin[name] = watch(harmlessPrints(text, quiet), l.Watch), filepath.Join(dir, name)
	}
	img, err := link(o)
	if err != nil && len(l.Watch) > 0 {
		// The compiler should speak of the text that the student wrote.
		maps.Copy(o.Replace, files)
		if _, plain := link(o); plain != nil && !fault.Is(err) {
			err = plain
		}
	}
	if err != nil {
		return nil, err
	}
	for name, text := range files {
		shown := o.Origin[name]
		onDisk, _ := filepath.Abs(shown)
		img.Sources.Files["pvos@v0.0.0/"+name] = image.SourceFile{Shown: shown, Path: onDisk, Text: text, Yours: true}
	}
	return img, nil
}

// maxImage leaves the machine most of its RAM.
const maxImage = 48 << 20

const mendTemp = "Set TMPDIR to a folder that you can write to"

// buildStaged builds a module that exists only in memory, as if it lay in dir.
func buildStaged(ctx context.Context, staged Files, dir string, o build.Options) (*image.Image, error) {
	temp, err := os.MkdirTemp("", "pvos-lab-")
	if err != nil {
		return nil, fault.Wrap(err, mendTemp)
	}
	defer os.RemoveAll(temp)
	if err := staged.write(temp); err != nil {
		return nil, fault.Wrap(err, mendTemp)
	}
	o.Program = filepath.Join(temp, checkDir)
	prefix := filepath.Clean(dir) + "/"
	if prefix == "./" {
		prefix = ""
	}
	rename := strings.NewReplacer(fmt.Sprintf("%q", o.Program), fmt.Sprintf("%q", dir), temp+"/", prefix)
	img, err := build.Build(ctx, o)
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case err != nil:
		return nil, build.Rename(err, rename)
	case img.Header.End-abi.RAMBase > maxImage:
		return nil, brokenRule{fmt.Errorf("%q has global variables of more than %d MiB; make them smaller", dir, maxImage>>20)}
	}
	for recorded, file := range img.Sources.Files {
		if file.Own {
			file.Shown = rename.Replace(file.Shown)
			file.Path, _ = filepath.Abs(file.Shown)
		} else if staged[file.Shown] != nil {
			file.Shown = "pvos/" + file.Shown // the kernel's own, beside the student's of the same name
		}
		img.Sources.Files[recorded] = file
	}
	return img, nil
}
