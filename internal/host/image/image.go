// Package image turns a linked program into a bootable image, and answers
// questions about its addresses: which symbol, which line, whose code.
package image

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"pvos/internal/abi"
)

// An Image is a program linked with the kernel. Its methods are safe for
// concurrent use.
type Image struct {
	Path, ELF string // the flat image, and the linker's output
	Header    abi.Header
	Digest    [32]byte // of the program's own sources and the replaced kernel files, wherever they lie
	Sources   Sources
	Lease     *os.File // while it is open, the cache keeps Path and ELF

	flat    []byte
	elf     *elf.File
	symbols func() []Symbol
	debug   func() *debugInfo
}

// Open reads an image that Write made from the ELF file.
func Open(path, elfPath string) (*Image, error) {
	img, err := openELF(elfPath)
	if err != nil {
		return nil, err
	}
	img.Path = path
	if img.flat, err = os.ReadFile(path); err != nil {
		return nil, err
	}
	if img.Header, err = readHeader(img.flat); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(img.flat) != int(img.Header.DataEnd-abi.RAMBase) {
		return nil, fmt.Errorf("%s is not as long as its header says", path)
	}
	return img, nil
}

func openELF(path string) (*Image, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	img := &Image{ELF: path}
	if img.elf, err = elf.NewFile(bytes.NewReader(data)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// Most runs ask for neither.
	img.symbols = sync.OnceValue(img.readSymbols)
	img.debug = sync.OnceValue(img.readDebugInfo)
	return img, nil
}

// Flat returns a copy of the image: RAM from abi.RAMBase up, as it is at reset.
func (img *Image) Flat() []byte { return slices.Clone(img.flat) }

// With returns a copy of the image, at path, in which a global int starts with
// another value. The variable is named as in its package, and must not start as 0.
func (img *Image) With(variable string, value int, path string) (*Image, error) {
	for _, s := range img.Symbols() {
		if strings.HasSuffix(s.Name, "."+variable) && s.end() <= img.Header.DataEnd {
			other := *img
			other.Path, other.Lease, other.flat = path, nil, img.Flat()
			binary.LittleEndian.PutUint64(other.flat[s.Addr-abi.RAMBase:], uint64(value))
			return &other, os.WriteFile(path, other.flat, 0o666)
		}
	}
	return nil, fmt.Errorf("the image has no variable %s with a first value", variable)
}

// Write lays the ELF file out as a flat image at path. The packages in own are
// the program's, by the names that the linker knows them by.
func Write(path, elfPath string, own []string) error {
	img, err := openELF(elfPath)
	if err != nil {
		return err
	}
	header := abi.Header{Jump: jumpTo(abi.Addr(img.elf.Entry))}
	if header.OwnStart, header.OwnEnd, err = img.textOf(own); err != nil {
		return err
	}
	var flat []byte
	for _, segment := range img.elf.Progs {
		if segment.Type != elf.PT_LOAD {
			continue
		}
		start := abi.Addr(segment.Vaddr)
		end := start + abi.Addr(segment.Filesz)
		flat = append(flat, make([]byte, int(end-abi.RAMBase)-len(flat))...)
		if _, err := segment.ReadAt(flat[start-abi.RAMBase:], 0); err != nil {
			return err
		}
		if segment.Flags&elf.PF_W != 0 {
			header.DataStart, header.DataEnd, header.End = start, end, start+abi.Addr(segment.Memsz)
		}
	}
	header.KernelEnd = header.DataEnd
	for _, s := range img.Symbols() {
		if strings.HasPrefix(s.Name, "pvos/") || strings.HasPrefix(s.Name, "github.com/usbarmory/") {
			header.KernelEnd = max(header.KernelEnd, s.end())
		}
	}
	img.findTimers(&header)
	if _, err := binary.Encode(flat, binary.LittleEndian, header); err != nil {
		return err
	}
	return os.WriteFile(path, flat, 0o666)
}

// jumpTo returns the instructions that jump from abi.RAMBase to target.
func jumpTo(target abi.Addr) [2]uint32 {
	const t0 = 5
	offset := uint32(target - abi.RAMBase)
	upper := (offset + 0x800) &^ 0xfff // JALR's part is signed
	return [2]uint32{upper | t0<<7 | opAUIPC, (offset-upper)<<20 | t0<<15 | opJALR}
}

func readHeader(flat []byte) (abi.Header, error) {
	var h abi.Header
	_, err := binary.Decode(flat, binary.LittleEndian, &h)
	ordered := slices.IsSorted([]abi.Addr{abi.TextBase, h.OwnStart, h.OwnEnd, h.DataStart, h.DataEnd, h.End})
	if err != nil || !ordered || h.Jump[0]&opMask != opAUIPC || h.Jump[1]&opMask != opJALR {
		return h, fmt.Errorf("not a pvos image")
	}
	return h, nil
}

// IsFlat reports whether the file at path is a flat pvos image.
func IsFlat(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	start := make([]byte, binary.Size(abi.Header{}))
	if _, err := f.ReadAt(start, 0); err != nil {
		return false
	}
	_, err = readHeader(start)
	return err == nil
}

// IsELF reports whether the file at path is the ELF file of a pvos image.
func IsELF(path string) bool {
	img, err := openELF(path)
	if err != nil {
		return false
	}
	_, ok := img.Symbol(abi.EntrySymbol)
	return ok
}
