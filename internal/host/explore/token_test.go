package explore

import (
	"reflect"
	"strings"
	"testing"

	"pvos/internal/abi"
)

// stored is a token as version 1 wrote it. It must mean the same for good.
const stored = "pv1-6o46nbybamaarqeehuaaceacaebqeaqbjbra"

func TestVersion1TokenReads(t *testing.T) {
	want := token{
		setup: setup{actors: 8, steps: 1_000_000}, program: 0x10f99cf3, verdict: Race,
		segments: []abi.Segment{{Actor: 1, Steps: 16}, {Actor: 2, Steps: 1}, {Actor: 3, Steps: 2}, {Actor: 2, Steps: 1}},
	}
	for _, text := range []string{stored, strings.ToUpper(stored), " " + stored[:20] + "\r\n" + stored[20:]} {
		if got, err := parseToken(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %#v, %v", text, got, err)
		}
	}
}

func TestBadTokensSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "not a replay token",
		"atm":                           "not a replay token",
		"pv2" + stored[3:]:              "version 2",
		stored[:len(stored)-3]:          "damaged",
		stored[:10] + "a" + stored[11:]: "damaged",
		"pv1-":                          "damaged",
	} {
		if _, err := parseToken(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzToken(f *testing.F) {
	f.Add(stored, []byte{1, 2, 0, 8, 100, 0, 1, 1})
	f.Fuzz(func(t *testing.T, text string, body []byte) {
		// The second has a right checksum, which the fuzzer would not find by itself.
		for _, text := range []string{text, seal(body)} {
			first, err := parseToken(text)
			if err != nil {
				continue
			}
			if again, err := parseToken(first.String()); err != nil || !reflect.DeepEqual(again, first) {
				t.Errorf("%q is %+v, which comes back as %+v, %v", text, first, again, err)
			}
		}
	})
}
