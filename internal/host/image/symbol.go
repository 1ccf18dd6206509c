package image

import (
	"cmp"
	"slices"
	"sort"

	"pvos/internal/abi"
)

// A Symbol is a function or a variable. The linker adds ".abi0" to the name of
// a function that is written in assembly and called from Go.
type Symbol struct {
	Name string
	Addr abi.Addr
	Size uint64
}

func (s Symbol) end() abi.Addr { return s.Addr + abi.Addr(s.Size) }

func (img *Image) readSymbols() []Symbol {
	table, _ := img.elf.Symbols() // we never strip an image
	symbols := make([]Symbol, len(table))
	for i, s := range table {
		symbols[i] = Symbol{s.Name, abi.Addr(s.Value), s.Size}
	}
	// Markers such as runtime.text have no size, and sort before what starts there.
	slices.SortFunc(symbols, func(a, b Symbol) int {
		return cmp.Or(cmp.Compare(a.Addr, b.Addr), cmp.Compare(a.Size, b.Size))
	})
	return symbols
}

// Symbols returns all symbols in the order of their addresses. Do not change them.
func (img *Image) Symbols() []Symbol { return img.symbols() }

// Symbol finds a symbol by its full name, such as "pvos/sem.Table".
func (img *Image) Symbol(name string) (Symbol, bool) {
	for _, s := range img.symbols() {
		if s.Name == name {
			return s, true
		}
	}
	return Symbol{}, false
}

// SymbolAt finds the symbol that holds addr.
func (img *Image) SymbolAt(addr abi.Addr) (Symbol, bool) {
	symbols := img.symbols()
	i := sort.Search(len(symbols), func(i int) bool { return symbols[i].Addr > addr })
	if i == 0 || addr >= symbols[i-1].end() {
		return Symbol{}, false
	}
	return symbols[i-1], true
}
