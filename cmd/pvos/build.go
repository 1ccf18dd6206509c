package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
	"pvos/internal/host/lab"
	"pvos/internal/host/whole"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "build", operands: "-o FILE PROGRAM", rank: 20,
		summary: "write an image that QEMU alone can boot",
		details: `
Writes FILE, and FILE.elf for a debugger. It overwrites nothing but an earlier
image. To boot it:

  ` + qemu.Command + ` -M virt -m 128M -smp 4 -bios none -nographic -kernel FILE`,
		define: defineBuild,
	})
}

func defineBuild(flags *flag.FlagSet) action {
	output := flags.String("o", "", "write the image to `FILE`")
	return func(ctx context.Context, args arguments) (abi.Status, error) {
		program, err := args.one("PROGRAM")
		switch {
		case err != nil:
			return 0, err
		case *output == "":
			return 0, usageError("name the image with -o, as in -o program.img")
		case len(args.program) > 0:
			return 0, usageError("an image holds no arguments; give them to QEMU with -append")
		case filepath.Ext(*output) == ".go":
			return 0, usageError(fmt.Sprintf("-o %q: that is a name for a source file; choose one such as program.img", *output))
		}
		flat, elf := *output, *output+".elf"
		if err := errors.Join(mayReplace(flat, image.IsFlat), mayReplace(elf, image.IsELF)); err != nil {
			return 0, err
		}
		img, err := lab.Build(ctx, build.Options{Program: program, Notes: os.Stderr})
		if err != nil {
			return 0, err
		}
		if err := copyWhole(elf, img.ELF); err != nil {
			return 0, err
		}
		return abi.StatusOK, copyWhole(flat, img.Path)
	}
}

// mayReplace allows a new file, an empty one such as mktemp makes, and an earlier image.
func mayReplace(path string, isImage func(string) bool) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("cannot write %q: there is no folder %q", path, filepath.Dir(path))
		}
	case err != nil:
		return err
	case !info.Mode().IsRegular() || info.Size() > 0 && !isImage(path):
		return fmt.Errorf("%q exists and is not a pvos image, so it stays as it is; choose another name for -o", path)
	}
	return nil
}

// copyWhole leaves either the whole copy or what was there before.
func copyWhole(to, from string) error {
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := whole.WriteBytes(filepath.Dir(to), to, data); err != nil {
		return fmt.Errorf("cannot write %q: %w", to, err)
	}
	return nil
}
