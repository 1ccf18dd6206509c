// Package seal writes the bytes of a replay token as a word that survives being copied.
package seal

import (
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"
)

var alphabet = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// ErrDamaged is the error of a token that is not as it was printed.
var ErrDamaged = errors.New("the replay token is damaged or cut short; copy all of it again from the output of `pvos explore`")

// ErrOtherProgram is that of a token whose fingerprint does not match.
var ErrOtherProgram = errors.New("the replay token is for another program: its source or its arguments have changed since, " +
	"so the schedule would not mean the same; run `pvos explore` again")

// Fingerprint stands for a program's sources, by their digest, and its arguments.
func Fingerprint(digest [32]byte, args []string) uint32 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%x%q", digest, args))
	return binary.LittleEndian.Uint32(sum[:])
}

// Close returns the prefix, a hyphen and then, in lower-case base 32, the
// numbers as unsigned varints and two bytes of their CRC-32.
func Close(prefix string, numbers []uint64) string {
	var b []byte
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return prefix + "-" + alphabet.EncodeToString(binary.LittleEndian.AppendUint16(b, uint16(crc32.ChecksumIEEE(b))))
}

// Open undoes Close, in any case of letters and with any blanks. The Reader has
// an error from the start if the rest is damaged.
func Open(token string) (prefix string, r *Reader) {
	prefix, rest, _ := strings.Cut(strings.ToLower(strings.Join(strings.Fields(token), "")), "-")
	b, err := alphabet.DecodeString(rest)
	end := len(b) - 2
	if err != nil || end < 0 || binary.LittleEndian.Uint16(b[end:]) != uint16(crc32.ChecksumIEEE(b[:end])) {
		return prefix, &Reader{Err: ErrDamaged}
	}
	return prefix, &Reader{rest: b[:end]}
}

// A Reader gives a token's numbers.
type Reader struct {
	Err  error
	rest []byte
}

// More reports whether any are left.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// Next returns the next, which is damaged unless it is from least to most.
func (r *Reader) Next(least, most uint64) uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || n < least || n > most {
		r.Err, r.rest = ErrDamaged, nil
		return least
	}
	r.rest = r.rest[size:]
	return n
}
