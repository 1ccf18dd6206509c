package harts

import (
	"maps"
	"path"
	"slices"
	"strings"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
)

// An episode is one stay of a hart in the kernel, from a trap or the end of a
// wfi to the return to user mode or the next wfi.
type episode struct {
	hart    abi.Mover
	process abi.Handle // that trapped, or 0
	call    bool       // it began with a kernel call
	entries []entryIndex
}

func (e *episode) first() entryIndex { return e.entries[0] }
func (e *episode) last() entryIndex  { return e.entries[len(e.entries)-1] }

// A scene is a run up to its failure, sorted for telling.
type scene struct {
	*run
	image     *image.Image
	variables variables

	episodes []*episode
	within   map[entryIndex]*episode
	callers  map[entryIndex][]abi.Addr // return addresses, outermost first
	lockUses map[entryIndex]lockUse
	locks    ledger // at the failure

	names  map[abi.Handle]string // of processes
	things map[abi.Handle]string // of semaphores and mutexes, whose handles may be the same numbers
	births map[abi.Handle]entryIndex
	made   map[abi.Handle]entryIndex
}

func newScene(img *image.Image, r *run) *scene {
	s := &scene{
		run: r, image: img, variables: variables{img},
		within: map[entryIndex]*episode{}, callers: map[entryIndex][]abi.Addr{}, lockUses: map[entryIndex]lockUse{},
		names: map[abi.Handle]string{abi.MainProcess: "main"}, births: map[abi.Handle]entryIndex{abi.MainProcess: 0},
		things: map[abi.Handle]string{}, made: map[abi.Handle]entryIndex{},
	}
	var current [abi.Movers]*episode
	var stacks [abi.Movers][]abi.Addr
	var processNames, thingNames display.Names
	for i, e := range r.entries {
		stack := &stacks[e.Mover]
		switch e.Op {
		case abi.TurnNamed:
			if i+abi.NameEntries >= entryIndex(len(r.log)) {
				continue
			}
			name, handle := display.Name(*(*abi.Name)(unsafe.Pointer(&r.log[i+1]))), abi.Handle(e.Value)
			if c := abi.Call(e.Size); c == abi.CallClaim || c == abi.CallAdopt {
				s.names[handle], s.births[handle] = processNames.Take(name), startOf(current[e.Mover], i)
			} else {
				s.things[handle], s.made[handle] = thingNames.Take(name), startOf(current[e.Mover], i)
			}
			continue
		case abi.TurnEnter:
			*stack = append(slices.Clip(*stack), e.PC)
			continue
		case abi.TurnExit:
			*stack = (*stack)[:max(len(*stack)-1, 0)]
			continue
		case abi.TurnCall, abi.TurnTrap:
			current[e.Mover], *stack = nil, nil
		case abi.TurnStep, abi.TurnUser, abi.TurnTime:
			continue
		case abi.TurnPending:
			if e.PC == 0 { // as it leaves
				continue
			}
		}
		if i > r.failure() {
			continue
		}
		if current[e.Mover] == nil {
			current[e.Mover] = &episode{hart: e.Mover, call: e.Op == abi.TurnCall}
			if e.Op == abi.TurnCall || e.Op == abi.TurnTrap {
				current[e.Mover].process = abi.Handle(e.Value)
			}
			s.episodes = append(s.episodes, current[e.Mover])
		}
		ep := current[e.Mover]
		ep.entries, s.within[i], s.callers[i], s.lockUses[i] = append(ep.entries, i), ep, *stack, s.locks.see(i, e)
		if e.Op == abi.TurnReturn || e.Op == abi.TurnSleep || e.Op == abi.TurnTick {
			current[e.Mover] = nil
		}
	}
	// Between a return and the next trap's first entry, a hart only reads its own registers.
	s.episodes = slices.DeleteFunc(s.episodes, func(ep *episode) bool {
		return !slices.ContainsFunc(ep.entries, func(i entryIndex) bool { return r.log[i].Op != abi.TurnRead || i == r.failure() })
	})
	return s
}

func startOf(ep *episode, otherwise entryIndex) entryIndex {
	if ep == nil {
		return otherwise
	}
	return ep.first()
}

// ownerOf returns whose a slot is at some entry, among handles by when each was made.
func ownerOf(made map[abi.Handle]entryIndex, slot int, at entryIndex) (owner abi.Handle) {
	for handle := range maps.Keys(made) {
		if handle.Slot() == slot && made[handle] <= at {
			owner = max(owner, handle)
		}
	}
	return owner
}

// locksAnObject reports whether an episode went to a semaphore or a mutex.
func (s *scene) locksAnObject(ep *episode) bool {
	return slices.ContainsFunc(ep.entries, func(i entryIndex) bool {
		return s.log[i].Op == abi.TurnLocking && strings.HasPrefix(s.label(i).table, "sem.")
	})
}

// isTimeout reports whether an episode is that of a waiter who goes to leave its queue.
func (s *scene) isTimeout(ep *episode) bool {
	return ep.call && abi.Call(s.log[ep.first()].Size) == abi.CallContinue && s.locksAnObject(ep)
}

// isCall reports whether an episode is a call that a program wrote.
func (s *scene) isCall(ep *episode) bool {
	e := s.log[ep.first()]
	_, written := callNames[abi.Call(e.Size)]
	return ep.call && (written || isAdded(e))
}

// plumbing is the files whose lines would say less than their callers' do.
var plumbing = []string{"lock.go", "check.go", "queue.go", "spinlock.go", "stateword.go"}

// place returns the kernel's line for an entry.
func (s *scene) place(i entryIndex) image.Location { return s.pick(s.frames(i)) }

// frames returns the calls that led to an entry, innermost first.
func (s *scene) frames(i entryIndex) (frames []image.Location) {
	for _, pc := range slices.Backward(append(slices.Clip(s.callers[i]), s.log[i].PC)) {
		frames = append(frames, s.image.Frames(pc-1)...)
	}
	return frames
}

func isPlumbing(f image.Location) bool {
	return slices.Contains(plumbing, path.Base(f.File)) || strings.HasSuffix(f.Func, "cquire") || strings.HasSuffix(f.Func, "elease") ||
		strings.HasSuffix(f.Func, "ockMutexes") || strings.HasPrefix(f.Func, "pvos/arch/") || strings.HasSuffix(f.Func, ".Self")
}

// pick returns the most telling of some frames, which are innermost first.
func (s *scene) pick(frames []image.Location) image.Location {
	if f, ok := image.FirstYours(frames); ok {
		return f
	}
	for _, f := range frames {
		if !isPlumbing(f) && strings.HasPrefix(f.Func, "pvos/") {
			return f
		}
	}
	if len(frames) == 0 {
		return image.Location{}
	}
	return frames[0]
}
