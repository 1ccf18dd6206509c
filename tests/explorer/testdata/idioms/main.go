// Idioms is everyday Go, with no call of pvos, so that it runs on the host too.
// Each scenario's name starts with what it deserves: race, leak, stuck or ok.
package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
)

// They are not merged, since a range over a map would keep any search from being exhausted.
var groups = []map[string]func(){racy, blocked, right}

// together runs the functions at once, and waits for them.
func together(bodies ...func()) {
	var wg sync.WaitGroup
	for _, body := range bodies {
		wg.Go(body)
	}
	wg.Wait()
}

func twice(body func()) { together(body, body) }

func main() {
	for _, group := range groups {
		if len(os.Args) == 1 {
			fmt.Println(strings.Join(slices.Sorted(maps.Keys(group)), "\n"))
		} else if scenario := group[os.Args[1]]; scenario != nil {
			scenario()
		}
	}
}
