package boot

import (
	"pvos/internal/abi"
	"pvos/kernel"
)

// parseCommandLine returns c with the options that line sets, and with the
// program's arguments, which it puts in space. That must be longer than line.
func parseCommandLine(c kernel.Config, line, space []byte) kernel.Config {
	n := 0
	for len(line) > 0 {
		end := 0
		for end < len(line) && line[end] != ' ' {
			end++
		}
		word := line[:end]
		line = line[min(end+1, len(line)):]

		var v uint64
		switch {
		case len(word) == 0:
		case option(word, abi.OptFramed, &v):
			c.Framed = v != 0
		case option(word, abi.OptMemory, &v):
			c.RAMEnd = min(c.RAMEnd, abi.RAMBase+abi.Addr(v&^(abi.PageSize-1)))
		case option(word, abi.OptSeed, &v):
			c.Repeatable, c.Seed = true, v
		case option(word, abi.OptTrace, &v):
			c.Trace = abi.Addr(v)
		case option(word, abi.OptExplore, &v):
			c.Explore = abi.Addr(v)
		case option(word, abi.OptHarts, &v):
			c.Turns = int(min(v, abi.MaxHarts))
		case option(word, abi.OptTurns, &v):
			c.ExploreHarts = abi.Addr(v)
		case option(word, abi.OptActors, &v):
			c.Actors = int(v)
		default:
			n += unescape(space[n:], word)
		}
	}
	c.Args = space[:n]
	return c
}

// option reports whether word sets the option name, and reads its number into v.
func option(word []byte, name string, v *uint64) bool {
	if len(word) < len(name) || string(word[:len(name)]) != name {
		return false
	}
	for _, b := range word[len(name):] {
		*v = *v*10 + uint64(digit(b))
	}
	return true
}

// unescape writes an argument and its ending zero byte, and returns their length.
func unescape(to, word []byte) (n int) {
	for i := 0; i < len(word) && string(word) != "%"; i, n = i+1, n+1 {
		to[n] = word[i]
		if word[i] == '%' && i+2 < len(word) && digit(word[i+1])|digit(word[i+2]) < 16 {
			to[n] = digit(word[i+1])<<4 | digit(word[i+2])
			i += 2
		}
	}
	to[n] = 0
	return n + 1
}

// digit returns the value of a hexadecimal digit, or 16.
func digit(b byte) byte {
	const lowerCase = 0x20
	switch {
	case '0' <= b && b <= '9':
		return b - '0'
	case 'a' <= b|lowerCase && b|lowerCase <= 'f':
		return b | lowerCase - 'a' + 10
	}
	return 16
}
