package build

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/host/image"
)

const (
	bootPackage  = "pvos/boot"
	sysPackage   = "pvos/sys"
	hooksPackage = "pvos/boot/explored"
	filePackage  = "command-line-arguments" // the go command's name for a program of one file
)

// A plan is what an image will be made of.
type plan struct {
	own     []string // the program's packages
	imports []string // for the boot file
	parts   []listed // the program's packages but main
	key     string   // of the image in the cache
	digest  [32]byte
	sources image.Sources
}

// A listed is a package as `go list` describes it.
type listed struct {
	ImportPath, Dir, Name      string
	Standard, DepOnly          bool
	Imports, Deps              []string
	GoFiles, SFiles, HFiles    []string
	EmbedFiles, InvalidGoFiles []string
	Module                     *struct {
		Path, Version, GoVersion string
		Main                     bool
		Replace                  *struct{ Path, Version string }
	}
	DefaultGODEBUG string
	Incomplete     bool // it, or something that it imports, has an error
}

const listedFields = "ImportPath,Dir,Name,Standard,DepOnly,Imports,Deps,GoFiles,SFiles,HFiles,EmbedFiles,InvalidGoFiles,Module,DefaultGODEBUG,Incomplete"

// plain strips the " [p.test]" from a package that is compiled anew for a test.
func plain(importPath string) string {
	name, _, _ := strings.Cut(importPath, " ")
	return name
}

func (w *workspace) list(ctx context.Context, imports []string) ([]listed, error) {
	if err := w.addBootFile(imports); err != nil {
		return nil, err
	}
	out, err := w.goCommand(ctx, "list", "-e", "-deps", "-json="+listedFields, fmt.Sprint("-test=", w.Test))
	var packages []listed
	for d := json.NewDecoder(bytes.NewReader(out)); err == nil && d.More(); {
		var pkg listed
		err = d.Decode(&pkg)
		// The main package that `go test` writes follows from the others.
		if generated := w.Test && !pkg.DepOnly && strings.HasSuffix(pkg.ImportPath, ".test"); !pkg.Standard && !generated {
			packages = append(packages, pkg)
		}
	}
	return packages, err
}

func (w *workspace) plan(ctx context.Context) (*plan, error) {
	p := &plan{imports: []string{bootPackage}}
	p.sources = image.Sources{Files: map[string]image.SourceFile{}, StdDir: filepath.Join(w.tool.Root, "src")}
	if w.Instrument {
		p.imports = append(p.imports, hooksPackage)
	}
	packages, err := w.list(ctx, p.imports)
	if err != nil {
		return nil, err
	}
	p.own = ownPackages(packages)

	key, digest := sha256.New(), sha256.New()
	fmt.Fprintf(key, "%q %q %q %v %q\n", embeddedTree().hash, w.tool.Version, w.Tags,
		[]bool{w.Test, w.Instrument, w.Unwatched, w.Version1, w.Debug}, w.language.version)
	for _, pkg := range packages {
		own := slices.Contains(p.own, plain(pkg.ImportPath))
		if err := w.addPackage(p, pkg, own, key, digest); err != nil {
			return nil, err
		}
		if !own || pkg.Incomplete { // else the go command would blame the boot file for a bad import
			continue
		}
		if pkg.DepOnly {
			p.parts = append(p.parts, pkg)
		}
		for _, imported := range pkg.Imports {
			if name := plain(imported); !slices.Contains(p.own, name) && !slices.Contains(p.imports, name) {
				p.imports = append(p.imports, name)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(w.Replace)) {
		hashFile(digest, name, canonical(w.Replace[name]))
	}
	p.key = fmt.Sprintf("%.16x", key.Sum(nil))
	digest.Sum(p.digest[:0])
	return p, nil
}

// ownPackages returns the packages of the program's module. If that is pvos,
// those that make up the kernel and package sys are left out.
func ownPackages(packages []listed) []string {
	roots := []string{bootPackage, sysPackage, hooksPackage}
	system := slices.Clone(roots)
	for _, pkg := range packages {
		if slices.Contains(roots, pkg.ImportPath) {
			system = append(system, pkg.Deps...)
		}
	}
	var own []string
	for _, pkg := range packages {
		name := plain(pkg.ImportPath)
		inModule := pkg.Module != nil && pkg.Module.Main && !slices.Contains(system, name)
		if (inModule || !pkg.DepOnly || name == filePackage) && !slices.Contains(own, name) {
			own = append(own, name)
		}
	}
	return own
}

// addPackage enters a package's files in the plan's sources, in the key, and if
// they are the program's own in the digest.
func (w *workspace) addPackage(p *plan, pkg listed, own bool, key, digest hash.Hash) error {
	module, _ := json.Marshal(pkg.Module)
	fmt.Fprintf(key, "%q %s %q\n", pkg.ImportPath, module, pkg.DefaultGODEBUG)
	code := slices.Concat(pkg.GoFiles, pkg.SFiles, pkg.HFiles, pkg.InvalidGoFiles)
	for i, name := range slices.Concat(code, pkg.EmbedFiles) {
		if name == bootFile || name == hooksFile {
			continue
		}
		file, text, err := w.read(filepath.Join(pkg.Dir, name), i < len(code))
		if err != nil {
			return err
		}
		hashFile(key, name, text)
		if file.Own = own; own {
			if i < len(code) {
				text = canonical(text)
			}
			// Not by its path: a program is the same as a file, a folder or a demo.
			hashFile(digest, "", text)
			file.Text = text
		}
		p.sources.Files[path.Join(pkg.recordedDir(), name)] = file
		if plain(pkg.ImportPath) == filePackage {
			// Tracebacks write the first, and the debugging information the second.
			p.sources.Files["./"+name], p.sources.Files[name] = file, file
		}
	}
	return nil
}

// recordedDir returns what -trimpath makes of the package's folder.
func (pkg listed) recordedDir() string {
	name := plain(pkg.ImportPath)
	if name != pkg.ImportPath && !pkg.DepOnly {
		name = strings.TrimSuffix(name, "_test")
	}
	if m := pkg.Module; m != nil && m.Version != "" {
		return m.Path + "@" + m.Version + strings.TrimPrefix(name, m.Path)
	}
	return name
}

// read returns a file as the go command will see it.
func (w *workspace) read(path string, isCode bool) (image.SourceFile, []byte, error) {
	file := image.SourceFile{Shown: w.nameOf(path), Path: path}
	file.Yours = w.Origin[strings.TrimPrefix(path, w.kernel+"/")] != ""
	if shown, ok := w.overlay[path]; ok {
		file.Text = shown.text
		return file, shown.text, nil
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return file, nil, readError(file.Shown, err)
	} else if !isCode {
		return file, raw, nil
	}
	text, err := decodeSource(raw, file.Shown)
	if len(text) < len(raw) && err == nil && filepath.Ext(path) != ".go" {
		err = w.show(path, text) // the assembler takes no byte-order mark
	}
	return file, text, err
}

func hashFile(h hash.Hash, name string, text []byte) {
	fmt.Fprintf(h, "%q %d\n%s", name, len(text), text)
}
