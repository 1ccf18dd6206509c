// Scenarios is what the explorer of several harts runs to check the kernel. Its
// first argument names a scenario. For one of the sets of pairs, the second may
// be the start of the names of some, such as "one waiter: Wait".
package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"pvos/labs/judge"
)

func main() {
	name := ""
	if len(os.Args) > 1 {
		name = os.Args[1]
	}
	if play, ok := plays[name]; ok {
		play()
		return
	}
	set, ok := pairSets[name]
	if !ok {
		fmt.Fprintf(os.Stderr, "there is no scenario %q\n", name)
		os.Exit(1)
	}
	pairs := set()
	if len(os.Args) > 2 {
		pairs = slices.DeleteFunc(pairs, func(p pair) bool { return !strings.HasPrefix(p.String(), os.Args[2]) })
	}
	judge.Cases(len(pairs), func(i int) { pairs[i].try() })
}
