//go:build linux

// Bench measures pvos beside Linux, under the same QEMU in the same run, and
// prints the tables of docs/performance.md. Run it from the root, on an idle host.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
)

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal("bench: ", err)
	}
	return v
}

// figures are results by name. One that is missing reads as 0.
type figures map[string]float64

func parse(output string) figures {
	f := figures{}
	for line := range strings.Lines(output) {
		if words := strings.Fields(line); len(words) >= 2 {
			f[words[0]], _ = strconv.ParseFloat(words[1], 64)
		}
	}
	return f
}

var withLinux = flag.Bool("linux", true, "measure Linux too; the first time, that builds it")

func linux(mode string, harts int) figures {
	if !*withLinux {
		return nil
	}
	peer := exec.Command("tests/bench/peer-linux/peer-linux", "run", mode, strconv.Itoa(harts))
	peer.Env, peer.Stderr = append(os.Environ(), fmt.Sprint("PEER_LINUX_RUNS=", boots)), os.Stderr
	return parse(string(must(peer.Output())))
}

// row prints a cost of pvos beside that of Linux's two kinds of semaphore.
func row(title, format string, ours, sysV, posix float64) {
	cell := func(v float64) string {
		if v == 0 {
			return ""
		}
		return fmt.Sprintf(format, v)
	}
	ratio := ""
	if sysV != 0 {
		ratio = fmt.Sprintf("%.1f", sysV/ours)
	}
	fmt.Printf("| %s | %s | %s | %s | %s |\n", title, fmt.Sprintf(format, ours), cell(sysV), ratio, cell(posix))
}

func heading(unit string) {
	fmt.Printf("\n| %s | pvos | Linux, System V | ratio | Linux, POSIX |\n|---|--:|--:|--:|--:|\n", unit)
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	ctx := context.Background()
	k := kernel{ctx, must(build.Build(ctx, build.Options{Program: "tests/bench/guest"}))}

	l := linux("icount", 1)
	heading("Guest instructions")
	row("Uncontended WAIT+SIGNAL", "%.0f", k.count("pair", false), l["pair.sysv"], l["pair.posix"])
	row("Round trip over two semaphores", "%.0f", k.count("trip", false), l["pingpong.sysv.proc"], l["pingpong.posix.proc"])
	row("The same, 250 blocked (Linux: 500)", "%.0f", k.count("crowded", false), l["pingpong.sysv.proc.blocked500"], l["pingpong.posix.proc.blocked500"])
	row("The same, 250 ready at a lower priority", "%.0f", k.count("outranked", false), 0, 0)
	row("Uncontended mutex Lock+Unlock", "%.0f", k.count("mutex", false), 0, 0)
	row("SIGNAL to a more urgent process", "%.0f", k.count("wake", false), 0, 0)
	row("Spawn and Join, on a spare thread", "%.0f", k.count("spawn", false), 0, 0)
	row("Spawn that makes a thread", "%.0f", k.count("first-spawn", false), 0, 0)
	row("WAIT+SIGNAL while tracing", "%.0f", k.count("pair", true), 0, 0)
	row("Round trip while tracing", "%.0f", k.count("trip", true), 0, 0)

	peers := map[int]figures{1: linux("wall", 1), 2: linux("wall", 2)}
	heading("Wall time")
	for harts := 1; harts <= 2; harts++ {
		l, on := peers[harts], fmt.Sprintf(", -smp %d", harts)
		row("Uncontended WAIT+SIGNAL"+on, "%.2f µs", k.time("pair", harts)/1e3, l["pair.sysv"]/1e3, l["pair.posix"]/1e3)
		row("Round trip"+on, "%.1f µs", k.time("trip", harts)/1e3, l["pingpong.sysv.proc"]/1e3, l["pingpong.posix.proc"]/1e3)
		start, idle := k.startAndIdle(harts)
		row("QEMU start to main"+on, "%.0f ms", start, l["boot.first_user"], 0)
		row("Idle, share of a core"+on, "%.2f%%", idle, l["idle.host_cpu"], 0)
	}

	fmt.Print("\n| Four processes on one mutex, passes a second | pvos | Linux, System V |\n|---|--:|--:|\n")
	for _, harts := range []int{1, 2, 4, 8} {
		theirs := ""
		if v := peers[harts]["mutex4.sysv"]; v != 0 {
			theirs = fmt.Sprintf("%.0f", v)
		}
		fmt.Printf("| -smp %d | %.0f | %s |\n", harts, k.time("contended", harts), theirs)
	}

	fmt.Print("\n| Round trips a second | -smp 1 | -smp 2 | ratio |\n|---|--:|--:|--:|\n")
	for _, c := range [][2]string{{"pairs", "Two independent pairs of processes"}, {"loners", "Two processes that signal themselves, and never touch RL"}} {
		one, two := k.scale(c[0])
		fmt.Printf("| %s | %.0f | %.0f | %.2f |\n", c[1], one, two, two/one)
	}

	fmt.Print("\n| A collection, among processes that spin | -smp 1 | -smp 4 |\n|---|--:|--:|\n")
	for _, n := range []string{"25", "250"} {
		fmt.Printf("| %s | %.2f s | %.2f s |\n", n, k.time("collect-"+n, 1)/1e9, k.time("collect-"+n, 4)/1e9)
	}

	img := must(build.Build(ctx, build.Options{Program: "tests/explorer/testdata/explored", Instrument: true}))
	start := time.Now()
	found := must(explore.Search(ctx, img, explore.Options{Args: []string{"three"}, Runs: 5000}))
	fmt.Printf("\nThe explorer runs %.0f schedules a second of three processes that pass a mutex five times each.\n",
		float64(found.Schedules)/time.Since(start).Seconds())

	img = must(build.Build(ctx, build.Options{Program: "tests/harts/scenarios", Turns: build.WatchedTurns}))
	start = time.Now()
	inKernel := must(harts.Search(ctx, img, harts.Options{Options: explore.Options{Args: []string{"critical"}, Runs: 3000}, Harts: 2}))
	fmt.Printf("With -harts 2 it runs %.0f a second of three that pass it once each.\n", float64(inKernel.Schedules)/time.Since(start).Seconds())
}
