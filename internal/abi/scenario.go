package abi

// A Scenario names one of the scenarios that a lab's check can generate. It
// reaches the check as the luck of a schedule, so a replay token holds it.
type Scenario uint64

// A Scale is the kind of a Scenario.
type Scale uint8

// The scales.
const (
	Small   Scale = iota // a few processes
	Large                // a hundred or so
	Lasting              // a few, for so long that what they leave behind shows
	Throng               // ThrongSize of them
)

// ThrongSize is more than a table of 256 holds, and leaves room for a check's other processes.
const ThrongSize = 260

// From its lowest bit up, a Scenario holds its moves, its scale and its seed.
const scaleAt, seedAt, scenarioBits = 8, 10, 42

// NewScenario returns the scenario of that many moves that seed chooses.
func NewScenario(scale Scale, moves uint8, seed uint32) Scenario {
	return Scenario(seed)<<seedAt | Scenario(scale)<<scaleAt | Scenario(moves)
}

// Parts undoes NewScenario. It makes a small scenario of any other number.
func (s Scenario) Parts() (scale Scale, moves int) {
	if scale, moves = Scale(s%(1<<seedAt)>>scaleAt), int(s%(1<<scaleAt)); s>>scenarioBits != 0 || moves == 0 {
		return Small, 3 + moves%10
	}
	return scale, moves
}

// The judge makes a remark for each event of a scenario, and these two besides.
const (
	Makes  = "makes "  // an object's name, " = " and how it was made
	Blames = "blames " // the number, from 1, of the event that breaks a rule
)

// PileUp starts the judge's word on a scenario that has left too many semaphores behind.
const PileUp = "semaphores pile up"
