package explore

import (
	"crypto/sha256"
	"encoding/base32"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// A token is all that a replay needs besides the program.
//
// Version 1 is "pv1-" and then, in lower-case base 32, these as unsigned
// varints: the program's fingerprint, the verdict, flags (1 ignore races, 2 main
// must return), the actors prepared for, the step bound, the luck, and an actor
// and a number of steps for each segment; and two bytes of the CRC-32 of all that.
type token struct {
	setup    setup // but for its args
	program  uint32
	verdict  Verdict
	luck     uint64
	segments []abi.Segment
}

const tokenVersion = 1

var alphabet = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// fingerprint stands for a program's sources and arguments.
func fingerprint(img *image.Image, args []string) uint32 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%x%q", img.Digest, args))
	return binary.LittleEndian.Uint32(sum[:])
}

func (t token) String() string {
	var flags uint64
	if t.setup.ignoreRaces {
		flags |= 1
	}
	if t.setup.mustReturn {
		flags |= 2
	}
	numbers := []uint64{uint64(t.program), uint64(t.verdict), flags, uint64(t.setup.actors), uint64(t.setup.steps), t.luck}
	for _, s := range t.segments {
		numbers = append(numbers, uint64(s.Actor), uint64(s.Steps))
	}
	var b []byte
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return seal(b)
}

func seal(b []byte) string {
	b = binary.LittleEndian.AppendUint16(b, uint16(crc32.ChecksumIEEE(b)))
	return fmt.Sprintf("pv%d-%s", tokenVersion, alphabet.EncodeToString(b))
}

var errDamaged = errors.New("the replay token is damaged or cut short; copy all of it again from the output of `pvos explore`")

func parseToken(text string) (t token, err error) {
	prefix, rest, _ := strings.Cut(strings.ToLower(strings.Join(strings.Fields(text), "")), "-")
	version, err := strconv.Atoi(strings.TrimPrefix(prefix, "pv"))
	if err != nil || !strings.HasPrefix(prefix, "pv") {
		return t, errors.New("that is not a replay token; `pvos explore` prints one, which starts with pv1-")
	} else if version != tokenVersion {
		return t, fmt.Errorf("the replay token has version %d, and this pvos reads version %d; use the pvos that made it, or explore again", version, tokenVersion)
	}
	b, err := alphabet.DecodeString(rest)
	end := len(b) - 2
	if err != nil || end < 0 || binary.LittleEndian.Uint16(b[end:]) != uint16(crc32.ChecksumIEEE(b[:end])) {
		return t, errDamaged
	}
	b = b[:end]
	next := func(most uint64) uint64 {
		n, size := binary.Uvarint(b)
		if size <= 0 || n > most {
			err, b = errDamaged, nil
			return 0
		}
		b = b[size:]
		return n
	}
	t.program, t.verdict = uint32(next(1<<32-1)), Verdict(next(uint64(verdicts-1)))
	flags := next(3)
	t.setup = setup{ignoreRaces: flags&1 != 0, mustReturn: flags&2 != 0, actors: int(next(mostActors)), steps: int(next(MaxSteps))}
	for t.luck = next(1<<64 - 1); len(b) > 0; {
		t.segments = append(t.segments, abi.Segment{Actor: abi.Actor(next(abi.MaxActors - 1)), Steps: uint32(next(MaxSteps))})
	}
	if t.setup.actors == 0 || t.setup.steps == 0 {
		err = errDamaged
	}
	return t, err
}
