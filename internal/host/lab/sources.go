package lab

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"pvos"
	"pvos/internal/host/build"
	"pvos/internal/host/fault"
	"pvos/internal/host/image"
	"pvos/internal/host/usertext"
)

// Read returns those of the files to hand in that dir holds, and whatever other
// source the student has put beside them.
func (l *Lab) Read(dir string) (Files, error) {
	if _, err := os.ReadDir(dir); err != nil {
		return nil, err
	}
	files := Files{}
	for _, wanted := range l.HandIn() {
		entries, _ := os.ReadDir(filepath.Join(dir, path.Dir(wanted))) // if it is gone, the file is missing
		for _, e := range entries {
			name := path.Join(path.Dir(wanted), e.Name())
			if name != wanted && (e.IsDir() || !l.isOwnSource(name)) {
				continue
			}
			if text, err := os.ReadFile(filepath.Join(dir, name)); err == nil {
				files[name] = text
			} else if name == wanted && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
		}
	}
	return files, nil
}

// isOwnSource reports whether a file in a student's folder is code that did not come with it.
func (l *Lab) isOwnSource(name string) bool {
	_, err := fs.Stat(pvos.Sources, name)
	given := l.Kernel && (err == nil || l.Source[path.Join(kernelDir, name)] != nil)
	return !given && slices.Contains([]string{".go", ".s"}, path.Ext(name)) &&
		!strings.HasSuffix(name, "_test.go") && !strings.HasPrefix(path.Base(name), ".")
}

// Takes reports whether a file beside those to hand in is built with them.
func (l *Lab) Takes(name string, text []byte) bool { return l.whyNot(name, text) == "" }

var sourceName = regexp.MustCompile(`^[\pL\pN][\pL\pN_-]*\.go$`)

func (l *Lab) whyNot(name string, text []byte) string {
	text, _, _ = usertext.Guess(text, name)
	switch pkg := packageOf(l.Starter()[l.HandIn()[0]]); {
	case l.Kernel:
		return "a kernel lab builds only " + strings.Join(l.HandIn(), " and ")
	case !sourceName.MatchString(name) || strings.HasSuffix(name, "_test.go"):
		return "its name must be one word and .go"
	case packageOf(text) != pkg:
		return "it does not start with `package " + pkg + "`"
	}
	return ""
}

// assemble builds the check program around a student's files, which are said to
// lie in o.Program. Its notes say what became of each file not asked for.
func (l *Lab) assemble(ctx context.Context, files Files, o build.Options) (img *image.Image, notes []string, err error) {
	shown := func(name string) string { return filepath.Join(o.Program, name) }
	asked, notes, err := l.admit(files, l.HandIn(), o.Program)
	if err != nil {
		return nil, notes, err
	}
	if o.Version1 {
		img, err = l.version1().build(ctx, asked, o)
		return img, notes, err
	}
	var more []string
	for _, name := range files.names() {
		if _, ok := asked[name]; ok {
			continue
		}
		why := l.whyNot(name, files[name])
		if twice := declaredInBoth(asked, files[name]); why == "" && twice != "" {
			why = "it declares " + twice + " again, so it is taken for an old copy"
		}
		if why == "" {
			more = append(more, name)
		} else {
			notes = append(notes, fmt.Sprintf("%q was not built: %s.", shown(name), why))
		}
	}
	if len(more) == 0 {
		img, err = l.build(ctx, asked, o)
		return img, notes, err
	}

	all, moreNotes, refusal := l.admit(files, more, o.Program)
	if refusal == nil {
		maps.Copy(all, asked)
		img, refusal = l.build(ctx, all, o)
	}
	outcome := "%q was built too, so hand it in as well."
	if refusal != nil {
		// Scraps beside a solution that is whole cost it nothing.
		if !l.isRefusal(ctx, refusal) {
			return nil, notes, refusal
		} else if img, err = l.build(ctx, asked, o); err != nil && l.isRefusal(ctx, err) {
			return nil, notes, refusal
		}
		outcome = "%q was not built: it has errors, and the rest builds without it."
	}
	for _, name := range more {
		notes = append(notes, fmt.Sprintf(outcome, shown(name)))
	}
	return img, append(notes, moreNotes...), err
}

// version1 returns the lab with the checks that a replay token of version 1 has the fingerprint of.
func (l *Lab) version1() *Lab {
	checks := l.Source.under(oldCheckDir)
	if len(checks) == 0 {
		return l
	}
	old := *l
	old.Generated, old.Source = false, maps.Clone(l.Source)
	maps.DeleteFunc(old.Source, func(name string, _ []byte) bool { return strings.HasPrefix(name, checkDir+"/") })
	old.Source.add(checkDir, checks)
	return &old
}

// declaredInBoth returns a function or type of other's that files have too.
func declaredInBoth(files Files, other []byte) string {
	other, _, _ = usertext.Guess(other, "")
	for _, name := range declared(other) {
		for _, text := range files {
			if slices.Contains(declared(text), name) {
				return name
			}
		}
	}
	return ""
}

func declared(text []byte) (names []string) {
	file, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	for _, decl := range file.Decls {
		switch d := decl.(type) {
		case *ast.FuncDecl:
			if d.Recv == nil && d.Name.Name != "init" {
				names = append(names, d.Name.Name)
			}
		case *ast.GenDecl:
			for _, spec := range d.Specs {
				if t, ok := spec.(*ast.TypeSpec); ok {
					names = append(names, t.Name.Name)
				}
			}
		}
	}
	return names
}

// A brokenRule is a refusal that no compiler is needed for, or has a part in.
type brokenRule struct{ error }

// isRefusal reports whether an error of assemble's can be the student's doing.
func (l *Lab) isRefusal(ctx context.Context, err error) bool {
	_, compiler := errors.AsType[*build.SourceError](err)
	_, rule := errors.AsType[brokenRule](err)
	_, system := errors.AsType[*fs.PathError](err)
	// What a kernel may not do, such as allocate, is found in its image.
	return ctx.Err() == nil && !fault.Is(err) && (compiler || rule || l.Kernel && !system)
}

// blameless returns nil if assemble's error is the student's doing, and else
// what is wrong with the host or the lab.
func (l *Lab) blameless(ctx context.Context, err error, o build.Options) error {
	if !l.isRefusal(ctx, err) {
		return err
	} else if _, rule := errors.AsType[brokenRule](err); rule {
		return nil
	}
	img, err := l.build(ctx, l.Starter(), o)
	if err == nil {
		img.Lease.Close()
	}
	return err
}
