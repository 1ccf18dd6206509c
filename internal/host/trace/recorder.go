package trace

import (
	"iter"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// MaxSteps is how many steps a timeline keeps.
const MaxSteps = 200_000

// Options say what a Recorder is for.
type Options struct {
	Keep        int    // how many of the newest steps to keep for a timeline
	ShowRuntime bool   // show the Go runtime's threads, and the harts that it is lent
	Table       *Table // gets a row for each event on a semaphore, a mutex or a priority, if not nil

	SymbolAt func(abi.Addr) (image.Symbol, bool) // names the kernel's locks, if not nil
}

// A Recorder takes the kernel's trace buffers, in order. Its memory does not
// grow with the length of the run.
type Recorder struct {
	options Options
	model   *model

	unnamed *abi.Event // an event whose Name is in the next slot
	last    head       // of the buffer that was last consumed

	steps   []Step // a ring once it is full, with the oldest at dropped%Keep
	dropped int
	cut     *State // the kernel just before the oldest step kept
}

// NewRecorder returns a Recorder for one run.
func NewRecorder(options Options) *Recorder {
	return &Recorder{options: options, model: newModel(options), cut: newState()}
}

// BufferIn returns the abi.TraceBuffer with which the guest's memory starts. Host
// and guest are both little-endian, and it holds no pointer.
func BufferIn(memory []byte) *abi.TraceBuffer { return (*abi.TraceBuffer)(unsafe.Pointer(&memory[0])) }

// A head tells one filling of the buffer from the next.
type head struct {
	used  uint64
	first abi.Event
}

// Consume reads a buffer. Its error is the Table's.
func (r *Recorder) Consume(buffer *abi.TraceBuffer) error {
	r.last = head{buffer.Len, buffer.Events[0]}
	for i := range min(buffer.Len, uint64(len(buffer.Events))) {
		slot := &buffer.Events[i]
		if r.unnamed != nil {
			r.record(*r.unnamed, *(*abi.Name)(unsafe.Pointer(slot)))
			r.unnamed = nil
		} else if e := *slot; e.Kind == abi.EventSpawn || e.Kind == abi.EventCreate {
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
func (r *Recorder) Finish(buffer *abi.TraceBuffer) error {
	// A run that ends between FrameTraceFull and the kernel's emptying of the
	// buffer leaves the same events there.
	if r.last != (head{buffer.Len, buffer.Events[0]}) {
		if err := r.Consume(buffer); err != nil {
			return err
		}
	}
	if r.options.Table == nil {
		return nil
	}
	return r.options.Table.close()
}

func (r *Recorder) record(e abi.Event, name abi.Name) {
	step, shown := r.model.follow(e, name)
	if !shown {
		return
	}
	if r.options.Table != nil {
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
