package build

import (
	"errors"
	"fmt"
	"go/version"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// A language is the version of Go that a program is written in, if that is older
// than pvos's. The go command will not let a module require a newer one, so our
// go.mod names pvos's version, and the compiler is told the program's.
type language struct {
	version string // such as "go1.21"; "" if there is nothing to tell
	implied bool   // go.mod has no go line
}

const (
	impliedVersion = "1.16"   // what Go assumes of a go.mod with no go line
	freshLoopVars  = "go1.22" // since then each turn of a loop has its own variables
)

// raiseGoLine lets mod require pvos, and keeps what its go line meant.
func (w *workspace) raiseGoLine(mod *modfile.File) error {
	ours, theirs := embeddedTree().goVersion, impliedVersion
	if mod.Go != nil {
		theirs = mod.Go.Version
	}
	if version.Compare("go"+theirs, "go"+ours) >= 0 {
		return nil
	}
	old := language{version.Lang("go" + theirs), mod.Go == nil}
	if err := mod.AddGoStmt(ours); err != nil || !w.hasMod || old.version == version.Lang("go"+ours) {
		return err
	}
	if w.language = old; w.file != "" && version.Compare(old.version, freshLoopVars) < 0 {
		fmt.Fprintf(w.Notes, "pvos: as with `go run`, a file that is named alone is compiled as the newest Go; "+
			"name its folder to get the loop variables of %s, which its go.mod asks for\n", old.version)
	}
	// The go line also chooses how the libraries behave.
	if slices.ContainsFunc(mod.Godebug, func(g *modfile.Godebug) bool { return g.Key == "default" }) {
		return nil
	}
	return mod.AddGodebug("default", old.version)
}

// outgrows reports whether a program that names no version has failed only for
// want of a newer one, and if so gives it the newest.
func (w *workspace) outgrows(err error) bool {
	source, ok := errors.AsType[*SourceError](err)
	if !ok || !w.language.implied || !strings.Contains(source.Message, "requires go1.") {
		return false
	}
	fmt.Fprintf(w.Notes, "pvos: go.mod has no go line, which means Go %s. The program needs more, so it is compiled as the newest Go\n", impliedVersion)
	w.language = language{}
	return true
}

// withOwnFlags adds, to the go command's arguments, the compiler's flags for the
// program's own packages. It heeds only the last -gcflags that matches a package,
// so that one is repeated.
func (w *workspace) withOwnFlags(args, own []string) []string {
	for _, pkg := range own {
		var flags []string
		if w.language.version != "" && pkg != filePackage {
			flags = append(flags, "-lang="+w.language.version)
		}
		if w.Debug {
			flags = append(flags, "-N", "-l")
		}
		if flags == nil {
			continue
		}
		var earlier string
		for _, arg := range args {
			for _, pattern := range []string{"all", pkg} {
				if given, ok := strings.CutPrefix(arg, "-gcflags="+pattern+"="); ok {
					earlier = given + " "
				}
			}
		}
		args = append(args, "-gcflags="+pkg+"="+earlier+strings.Join(flags, " "))
	}
	return args
}
