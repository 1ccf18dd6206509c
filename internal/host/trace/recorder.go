package trace

import (
	"bytes"
	"encoding/binary"
	"iter"
	"unsafe"

	"pvos/internal/abi"
)

// The layout of an abi.TraceBuffer.
const (
	BufferSize = int(unsafe.Sizeof(abi.TraceBuffer{}))
	slotsStart = int(unsafe.Offsetof(abi.TraceBuffer{}.Events))
	slotSize   = int(unsafe.Sizeof(abi.Event{}))
)

// MaxSteps is how many steps a timeline keeps.
const MaxSteps = 200_000

// Options say what a Recorder is for.
type Options struct {
	Keep        int    // how many of the newest steps to keep for a timeline
	ShowRuntime bool   // show the Go runtime's threads, and the harts that it is lent
	Table       *Table // gets a row for each semaphore event, if not nil
}

// A Recorder takes the kernel's trace buffers, in order. Its memory does not
// grow with the length of the run.
type Recorder struct {
	options Options
	model   *model

	unnamed  *abi.Event // an event whose Name is in the next slot
	lastHead []byte     // the start of the buffer that was last consumed

	steps   []Step // a ring once it is full, with the oldest at dropped%Keep
	dropped int
	cut     *State // the kernel just before the oldest step kept
}

// NewRecorder returns a Recorder for one run.
func NewRecorder(options Options) *Recorder {
	return &Recorder{options: options, model: newModel(options.ShowRuntime), cut: newState()}
}

// Consume reads the memory of an abi.TraceBuffer. Its error is the Table's.
func (r *Recorder) Consume(buffer []byte) error {
	// A run that ends between FrameTraceFull and the kernel's emptying of the
	// buffer leaves the same events there. The first one's time gives that away.
	head := buffer[:slotsStart+slotSize]
	if bytes.Equal(head, r.lastHead) {
		return nil
	}
	r.lastHead = bytes.Clone(head)

	slots := buffer[slotsStart:BufferSize]
	used := int(min(binary.LittleEndian.Uint64(buffer), uint64(len(slots)/slotSize)))
	for i := range used {
		// Host and guest are both little-endian, and a slot holds no pointer.
		slot := unsafe.Pointer(&slots[i*slotSize])
		if r.unnamed != nil {
			r.record(*r.unnamed, *(*abi.Name)(slot))
			r.unnamed = nil
		} else if e := *(*abi.Event)(slot); e.Kind == abi.EventSpawn || e.Kind == abi.EventCreate {
			r.unnamed = new(e)
		} else {
			r.record(e, abi.Name{})
		}
	}
	if r.options.Table == nil {
		return nil
	}
	r.options.Table.flush()
	return r.options.Table.err
}

// Finish is Consume for the buffer as the end of the run left it.
func (r *Recorder) Finish(buffer []byte) error {
	if err := r.Consume(buffer); err != nil || r.options.Table == nil {
		return err
	}
	return r.options.Table.close()
}

func (r *Recorder) record(e abi.Event, name abi.Name) {
	step, shown := r.model.follow(e, name)
	if !shown {
		return
	}
	if r.options.Table != nil && step.Sem != nil && step.Kind != abi.EventInspect {
		r.options.Table.add(step, r.model.now.Sems[step.Sem])
	}
	if len(r.steps) < r.options.Keep {
		r.steps = append(r.steps, step)
	} else if r.options.Keep > 0 {
		oldest := &r.steps[r.dropped%len(r.steps)]
		for _, c := range oldest.Changes {
			r.cut.apply(c)
		}
		*oldest = step
		r.dropped++
	}
}

// Kept returns the number of steps that a timeline will show.
func (r *Recorder) Kept() int { return len(r.steps) }

// Dropped returns the number of steps before those.
func (r *Recorder) Dropped() int { return r.dropped }

// kept yields the steps kept, oldest first.
func (r *Recorder) kept() iter.Seq[*Step] {
	return func(yield func(*Step) bool) {
		for i := range r.steps {
			if !yield(&r.steps[(r.dropped+i)%len(r.steps)]) {
				return
			}
		}
	}
}

// A Run is what a timeline needs to know besides the steps.
type Run struct {
	Program string
	Harts   int
	Ending  string // how it ended, in a few words
	Failed  bool   // the page then opens at the last step
	Locate  func(returnAddress abi.Addr) (Site, bool)
}

// A Site is a line of the program, with the lines around it.
type Site struct {
	File  string   `json:"file"`
	Line  int      `json:"line"`
	First int      `json:"first"` // the number of Lines[0]
	Lines []string `json:"lines"`
}
