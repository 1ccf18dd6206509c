package explore

import (
	"reflect"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/seal"
)

// stored is a token as version 1 wrote it. It must mean the same for good.
const stored = "pv1-6o46nbybamaarqeehuaaceacaebqeaqbjbra"

func TestVersion1TokenReads(t *testing.T) {
	want := token{
		setup: setup{actors: 8, steps: 1_000_000, version1: true}, program: 0x10f99cf3, verdict: Race,
		plan: plan{segments: []abi.Segment{{Actor: 1, Steps: 16}, {Actor: 2, Steps: 1}, {Actor: 3, Steps: 2}, {Actor: 2, Steps: 1}}},
	}
	for _, text := range []string{stored, strings.ToUpper(stored), " " + stored[:20] + "\r\n" + stored[20:]} {
		if got, err := parseToken(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %#v, %v", text, got, err)
		}
	}
}

func TestATokenHoldsAWholePlan(t *testing.T) {
	var racy, interesting abi.SiteSet
	racy.Add(0x80123456)
	racy.Add(0x80120000)
	interesting.Add(0x8012fffe)
	for _, p := range []plan{
		{compare: true, linger: 400, segments: []abi.Segment{{Actor: abi.AnyActor, Steps: 700}, {Actor: 70_000, Steps: 1}, {Actor: abi.ClockActor, Steps: 2}}},
		{strategy: abi.SURW, seed: 1 << 63, luck: 5, patience: 4000, hasty: true, crowd: true,
			racy: &racy, interesting: &interesting, counts: []uint16{0, 0, 3, 3, 3, 1}, avoid: []abi.Actor{2, 5}},
	} {
		want := token{setup{actors: 32, steps: 5000, tests: true}, 7, Leak, p}
		if got, err := parseToken(want.String()); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v, %v", want, got.plan, err)
		}
	}
}

func TestBadTokensSayWhy(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "not a replay token",
		"atm":                           "not a replay token",
		"pv9" + stored[3:]:              "version 9",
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
		// The others have a right checksum, which the fuzzer would not find by itself.
		var numbers []uint64
		for _, b := range body {
			numbers = append(numbers, uint64(b))
		}
		for _, text := range []string{text, seal.Close("pv1", numbers), seal.Close("pv2", numbers)} {
			first, err := parseToken(text)
			if err != nil {
				continue
			}
			first.setup.version1 = false // String writes the present version
			if again, err := parseToken(first.String()); err != nil || !reflect.DeepEqual(again, first) {
				t.Errorf("%q is %+v, which comes back as %+v, %v", text, first, again, err)
			}
		}
	})
}
