package harts

import (
	"reflect"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
)

var aToken = token{setup{harts: 3, actors: 4, which: 7, mustReturn: true}, 0xfeedface, explore.Race,
	plan{segments: []abi.TurnSegment{{Mover: 2, Steps: 300}, {Mover: abi.Clock, Steps: 1}}, random: true, seed: 9, stay: 2, haste: 5, avoid: 3}}

func TestTokenKeepsAllOfASchedule(t *testing.T) {
	text := aToken.String()
	if got, err := parseToken(text); err != nil || !reflect.DeepEqual(got, aToken) || !IsToken(text) {
		t.Errorf("%s reads as %+v, %v", text, got, err)
	}
	for end := range len(text) - 1 {
		if _, err := parseToken(text[:end]); err == nil {
			t.Errorf("%q is taken for whole", text[:end])
		}
	}
}

func FuzzToken(f *testing.F) {
	f.Add(aToken.String())
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := parseToken(text); err == nil && (got.setup.harts < 2 || got.setup.harts > abi.MaxHarts) {
			t.Errorf("%q has %d harts", text, got.setup.harts)
		}
	})
}
