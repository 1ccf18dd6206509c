//go:build riscv64

// Monitor is the program behind pvos monitor. It reads commands, has real
// processes make the calls, and prints what it then reads from the kernel.
//
// With the argument "echo" it prints each line it reads.
package main

import (
	"bufio"
	"fmt"
	"os"
	"slices"
	"strings"

	"pvos/internal/abi/command"
	"pvos/internal/display"
)

const maxLine = 4096 // with its newline

func main() {
	echo := slices.Contains(os.Args[1:], "echo")
	in, out := bufio.NewReaderSize(os.Stdin, maxLine), bufio.NewWriter(os.Stdout)
	defer out.Flush()
	m := newMonitor(out)
	for {
		out.Flush()
		line, tooLong, err := in.ReadLine()
		if err != nil {
			return
		}
		if tooLong {
			for tooLong {
				_, tooLong, _ = in.ReadLine()
			}
			fmt.Fprintf(out, "error: a line may have %d bytes at most\n", maxLine-1)
			continue
		}
		text := strings.Join(strings.Fields(strings.TrimPrefix(string(line), "\ufeff")), " ")
		if echo && text != "" {
			fmt.Fprintln(out, command.Prompt+display.Text(text))
		}
		c, err := command.Parse(text)
		if c.Verb == command.Quit {
			return
		}
		if err == nil {
			err = m.obey(c)
		}
		if err != nil {
			fmt.Fprintln(out, "error:", err)
		}
	}
}
