// Package source reads JSON, NDJSON, XML and CSV as scope values, in flat memory.
//
// What fits in a window is held: indexed by a flat list of nodes over its text. Anything larger
// is a region, of which only offsets are kept, and whose members are read in batches by a pass.
// A format supplies a walker, which frames members, and the held form that they are framed into.
//
// It is a layer of the engine, exported only so that its sibling packages can reach it.
// Programs use package stream.
package source

import (
	"cmp"
	"context"
	"io"
	"sync"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/window"
)

// Config describes one input.
type Config struct {
	// Open is called once, when the input is first needed.
	Open  func() (io.Reader, func(), error)
	Input input.Config

	CSVDelimiter rune
	CSVSkip      *int
	CSVNoHeader  bool

	Demand   *demand.Node // what the template may read; nil is anything
	Limits   fault.Limits
	TempDir  string
	Tolerant bool   // read on after a bad record, where that is safe
	Whole    bool   // hold each item of a loop whole, however large, so that it can be set aside
	Plain    bool   // take no short cuts
	Window   int    // the size of a window, if not the usual
	Idle     func() // called before waiting for input
}

// Source is one input. Its methods, and its values, are safe for concurrent use.
type Source struct {
	Config
	ctx context.Context

	// Warnings may be read after Finish.
	Warnings []*fault.Error

	opening sync.Once
	root    scope.Value
	err     error
	release func()

	// reading is held while input is read, and guards all that reading changes. memo is held
	// briefly, and guards what has been found, so that asking again never waits for input.
	reading sync.Mutex
	memo    sync.RWMutex

	store    *store
	format   format
	top      *region
	spare    walker
	guessed  int       // bytes held of members that nothing is known to want
	suspects []*region // that have bad records, which a loop must come to
	finished bool
}

// format makes the walkers and the held members of one kind of input.
type format interface {
	newWalker() walker
	newMembers() members
}

// New returns a Source that has read nothing yet.
func New(ctx context.Context, cfg Config) *Source { return &Source{Config: cfg, ctx: ctx} }

func (s *Source) windowSize() int { return cmp.Or(s.Window, window.Size) }

func (s *Source) name() string { return s.Input.Name }

// Root returns the whole input as a value.
func (s *Source) Root() (scope.Value, error) {
	s.opening.Do(func() { s.root, s.err = s.open() })
	return s.root, s.err
}

func (s *Source) open() (scope.Value, error) {
	r, release, err := s.Open()
	if err != nil {
		return scope.Value{}, fault.Read(s.name(), fault.Position{}, err)
	}
	s.release = release
	text, err := input.Open(s.ctx, r, s.Input)
	if err != nil {
		return scope.Value{}, fault.Read(s.name(), fault.Position{}, err)
	}
	if text.Kind != input.XML && text.Kind != input.JSON {
		s.Demand = s.Demand.AsList()
	}
	s.store = s.newStore(text, s.Idle)
	// A table's charset is known only at its end, so reading one by offset costs a pass.
	if isTable := text.Kind == input.CSV || text.Kind == input.TSV; !isTable || !s.Demand.OneLoop() {
		s.store.preferFile()
	}
	switch text.Kind {
	case input.XML:
		return s.openXML()
	case input.JSON:
		return s.openJSON()
	case input.NDJSON:
		s.format = jsonFormat{s}
		s.top = s.newRegion(recordsShape, point{0, fault.Start}, s.Demand)
		return s.top.value(), nil
	}
	return s.openCSV(text.Kind == input.TSV)
}

// Finish reads and checks whatever the template did not come to. No value of s may be read further.
func (s *Source) Finish() error {
	if _, err := s.Root(); err != nil {
		return err
	}
	s.reading.Lock()
	defer s.reading.Unlock()
	if s.finished {
		return nil
	}
	s.finished = true
	if err := s.top.finish(); err != nil {
		return err
	}
	for _, r := range s.suspects {
		if !r.looped {
			return r.firstBad
		}
	}
	if s.store.reread {
		return s.changed(nil)
	}
	return nil
}

// changed blames err, which may be nil, on a change to the file if there was one.
func (s *Source) changed(err error) error {
	if change := s.store.text.Changed(); change != nil {
		return fault.Read(s.name(), fault.Position{}, change)
	}
	return err
}

// Close gives back the file, the spool and the goroutines.
func (s *Source) Close() {
	if s.store != nil {
		s.store.close()
	}
	if s.release != nil {
		s.release()
	}
	s.release, s.spare = nil, nil
}
