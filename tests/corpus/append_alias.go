package main

import (
	"slices"

	"pvos/sys"
)

func init() { register("append-alias", races, appendAlias) }

// Two processes append to a common prefix with room to spare, so both write the
// same element.
func appendAlias(bug bool) {
	prefix := make([]int, 1, 4)
	if !bug {
		prefix = slices.Clip(prefix)
	}
	var paths [2][]int
	together("P", 2, func(i int) { paths[i] = append(prefix, i) })
	sys.Assert(paths[0][1] == 0 && paths[1][1] == 1, "the paths are %v", paths)
}
