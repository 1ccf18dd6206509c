// The program behind the tests of `pvos run`. Its first argument picks a scenario.
package main

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"pvos/sys"
)

func main() {
	switch args := os.Args[2:]; os.Args[1] {
	case "args":
		fmt.Printf("%q", args)
	case "bytes":
		all := make([]byte, 256)
		for i := range all {
			all[i] = byte(i)
		}
		for range number(args[0]) {
			os.Stdout.Write(all)
		}
		os.Stderr.WriteString("\tno newline")
	case "cat":
		io.Copy(os.Stdout, os.Stdin)
	case "exit":
		os.Exit(number(args[0]))
	case "harts":
		fmt.Print(sys.Harts())
	case "panic":
		sys.Spawn("clumsy", func() { panic("dropped it") }).Join() // the panic's line
	case "allocate":
		block := make([]byte, number(args[0])<<20)
		for i := 0; i < len(block); i += 4096 {
			block[i] = 1
		}
	case "spin":
		fmt.Println("spinning")
		sys.Spawn("spinner", func() {
			for {
			}
		}).Join()
	case "flood":
		for {
			fmt.Println("more")
		}
	case "interleave":
		interleave()
	}
}

func number(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// interleave prints the order in which two processes ran, and a time that under
// -seed is the count of all instructions so far.
func interleave() {
	start := time.Now()
	var order []byte
	var lock sys.SpinLock
	writer := func(mark byte) func() {
		return func() {
			for range 2000 {
				lock.With(func() { order = append(order, mark) })
			}
		}
	}
	a, b := sys.Spawn("a", writer('a')), sys.Spawn("b", writer('b'))
	a.Join()
	b.Join()
	fmt.Println(string(order), time.Since(start).Nanoseconds(), time.Now().UnixNano())
}
