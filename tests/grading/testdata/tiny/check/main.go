package main

import (
	tiny "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"one": func() { judge.Require(tiny.One == 1, "One is %d", tiny.One) },
		"two": func() { judge.Require(tiny.Two == 2, "Two is %d", tiny.Two) },
	})
}
