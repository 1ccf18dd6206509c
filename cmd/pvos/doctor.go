package main

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/debugger"
	"pvos/internal/host/fault"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "doctor", rank: 91,
		summary: "check that this machine has what pvos needs",
		details: "Tries the cache, looks for Go, QEMU and gdb, then builds a demo and boots it.",
		define:  func(*flag.FlagSet) action { return doctor },
	})
}

// lastResort is what the doctor says where others would send for the doctor.
var lastResort = strings.NewReplacer(
	qemu.SeeDoctor, "Reinstall QEMU, or try another release of it",
	fault.SeeDoctor, "Run `go clean -cache`, or reinstall Go")

func doctor(ctx context.Context, args arguments) (abi.Status, error) {
	if err := args.none(); err != nil {
		return 0, err
	}
	var failed []string
	check := func(name string, examine func(context.Context) (string, error)) {
		finding, err := examine(ctx)
		verdict := "ok"
		if err != nil {
			verdict, finding, failed = "FAIL", lastResort.Replace(err.Error()), append(failed, name)
		}
		fmt.Printf("%-5s %-6s %s\n", verdict, name, strings.ReplaceAll(finding, "\n", "\n             "))
	}
	check("cache", func(context.Context) (string, error) { return build.CacheDir() })
	if failed == nil { // Go is asked from within the cache
		check("Go", examineGo)
	}
	check("QEMU", examineQEMU)
	check("gdb", examineGDB)
	if failed == nil {
		check("boot", examineBoot)
	}
	if failed != nil {
		return 0, fmt.Errorf("programs cannot run here until this is mended: %s", strings.Join(failed, ", "))
	}
	return abi.StatusOK, nil
}

func examineGo(ctx context.Context) (string, error) {
	tool, err := build.FindToolchain(ctx)
	return strings.TrimSpace(fmt.Sprintf("%s in %s\nits cache is %s\nTamaGo is %s\n%s",
		tool.Version, tool.Root, tool.BuildCache, tool.TamaGoPlace(), tool.Warning())), err
}

func examineQEMU(context.Context) (string, error) {
	install, err := qemu.Find()
	return install.Version + " at " + install.Path, err
}

func examineGDB(ctx context.Context) (string, error) {
	path, err := debugger.Find(ctx)
	if err != nil {
		return "none, which matters only to `pvos debug`\n" + err.Error(), nil
	}
	return path, nil
}

func examineBoot(ctx context.Context) (string, error) {
	img, err := build.Build(ctx, build.Options{Program: "demos/before", Embedded: true})
	if err != nil {
		return "", err
	}
	start := time.Now()
	config := qemu.Config{Image: img.Path, Harts: qemu.DefaultHarts, MemMiB: qemu.DefaultMemMiB}
	outcome, err := qemu.Run(ctx, config, qemu.Session{Timeout: time.Minute})
	if err != nil {
		return "", err
	}
	if outcome.Status != abi.StatusOK {
		return "", fmt.Errorf("a demo ended with status %d; `pvos run before` shows why", outcome.Status)
	}
	return fmt.Sprintf("a demo ran on %d harts in %.2f s", config.Harts, time.Since(start).Seconds()), nil
}
