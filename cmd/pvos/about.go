package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"pvos/internal/abi"
	"pvos/internal/host/build"
)

func init() {
	register(command{
		name: "demos", rank: 90,
		summary: "list the programs that come with pvos",
		define:  func(*flag.FlagSet) action { return listDemos },
	})
	register(command{
		name: "version", rank: 98,
		summary: "say which pvos this is",
		define:  func(*flag.FlagSet) action { return showVersion },
	})
}

func listDemos(_ context.Context, args arguments) (abi.Status, error) {
	if err := args.none(); err != nil {
		return 0, err
	}
	table := columns(os.Stdout)
	var wrong string
	for _, d := range build.Demos() {
		if d.Wrong() {
			wrong += fmt.Sprintf("\n  %s: %s", d.Name, d.Summary)
		} else {
			fmt.Fprintf(table, "%s\t%s\n", d.Name, d.Summary)
		}
	}
	err := table.Flush()
	note("all of those pass. These do not, and are for trying the tools on:%s", wrong)
	return abi.StatusOK, err
}

func showVersion(_ context.Context, args arguments) (abi.Status, error) {
	if err := args.none(); err != nil {
		return 0, err
	}
	release := "devel"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" && info.Main.Version != "" {
		release = info.Main.Version
	}
	_, err := fmt.Printf("pvos %s (sources %s, TamaGo %s, %s %s/%s)\n",
		release, build.Version(), build.TamaGoVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return abi.StatusOK, err
}
