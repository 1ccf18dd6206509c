//go:build linux

package main

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"pvos/internal/host/image"
	"pvos/qemu"
)

// boots is how many runs a wall time is the median of.
const boots = 5

const limit = 2 * time.Minute

// A kernel runs the workloads of ./guest.
type kernel struct {
	ctx   context.Context
	image *image.Image
}

func (k kernel) config(workload string, harts int) qemu.Config {
	return qemu.Config{Image: k.image.Path, Harts: harts, MemMiB: qemu.DefaultMemMiB, Args: []string{workload}}
}

func (k kernel) run(c qemu.Config) float64 {
	var out strings.Builder
	if end := must(qemu.Run(k.ctx, c, qemu.Session{Stdout: &out, Stderr: os.Stderr, Timeout: limit})); end.Status != 0 {
		log.Fatalf("bench: %s ended with status %d", c.Args[0], end.Status)
	}
	return parse(out.String())[c.Args[0]]
}

// count measures in instructions: under -icount shift=0, each is a nanosecond.
func (k kernel) count(workload string, traced bool) float64 {
	c := k.config(workload, 1)
	if c.Icount = true; traced {
		c.Seed(0) // which also stops the clock while the host takes the events
	}
	return k.run(c)
}

func (k kernel) time(workload string, harts int) float64 {
	var all []float64
	for range boots {
		all = append(all, k.run(k.config(workload, harts)))
	}
	return median(all)
}

// scale returns a workload's best rates on one hart and on two. The boots
// alternate, so that a host whose speed drifts does not decide the ratio.
func (k kernel) scale(workload string) (one, two float64) {
	for range 2 * boots {
		one, two = max(one, k.run(k.config(workload, 1))), max(two, k.run(k.config(workload, 2)))
	}
	return one, two
}

func median(all []float64) float64 {
	slices.Sort(all)
	return all[len(all)/2]
}

// startAndIdle starts QEMU as peer-linux does. It returns the milliseconds until
// main's first line, and the percentage of a host core that an idle machine takes.
func (k kernel) startAndIdle(harts int) (start, idle float64) {
	var starts, idles []float64
	for range boots {
		ctx, cancel := context.WithTimeout(k.ctx, limit)
		machine := exec.CommandContext(ctx, qemu.Command, "-machine", "virt", "-m", "128M", "-smp", strconv.Itoa(harts),
			"-accel", "tcg,thread=multi", "-nic", "none", "-display", "none", "-monitor", "none", "-serial", "stdio",
			"-bios", "none", "-kernel", k.image.Path, "-append", "boot settle idle settle")
		lines := bufio.NewScanner(must(machine.StdoutPipe()))
		began := time.Now()
		must(0, machine.Start())
		lines.Scan()
		starts = append(starts, time.Since(began).Seconds()*1e3)
		lines.Scan()
		began, used := time.Now(), cpuTime(machine.Process.Pid)
		lines.Scan()
		idles = append(idles, 100*(cpuTime(machine.Process.Pid)-used)/float64(time.Since(began)))
		must(0, machine.Wait())
		cancel()
	}
	return median(starts), median(idles)
}

// cpuTime returns the nanoseconds that all threads of a process have run.
func cpuTime(pid int) (sum float64) {
	for _, path := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))) {
		sum += must(strconv.ParseFloat(strings.Fields(string(must(os.ReadFile(path))))[0], 64))
	}
	return sum
}
