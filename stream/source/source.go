// Package source reads JSON, NDJSON, XML and CSV as scope values, in flat memory.
//
// Each format is a package below internal, behind the interfaces of package format. Package region
// does all that does not depend on the format. This one picks a format for an input, and joins the two.
//
// It is a layer of the engine, exported only so that its sibling packages can reach it.
// Programs use package stream.
package source

import (
	"context"
	"io"

	"github.com/talstream/talstream/stream/source/internal/csv"
	"github.com/talstream/talstream/stream/source/internal/format"
	"github.com/talstream/talstream/stream/source/internal/json"
	"github.com/talstream/talstream/stream/source/internal/region"
	"github.com/talstream/talstream/stream/source/internal/xml"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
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

	// Warnings may be read after Finish.
	Warnings []*fault.Error

	input *region.Input
}

// JSON returns the value of a valid JSON text, which it keeps.
func JSON(text []byte) scope.Value { return json.Parse(text) }

// New returns a Source that has read nothing yet.
func New(ctx context.Context, cfg Config) *Source {
	s := &Source{Config: cfg}
	s.input = region.New(ctx, region.Config{
		Name: cfg.Input.Name, Open: func() (*input.Text, func(), error) { return s.openText(ctx) }, Format: s.openFormat,
		Demand: cfg.Demand, Limits: cfg.Limits, TempDir: cfg.TempDir,
		Tolerant: cfg.Tolerant, Whole: cfg.Whole, Window: cfg.Window, Idle: cfg.Idle,
	})
	return s
}

func (s *Source) openText(ctx context.Context) (*input.Text, func(), error) {
	r, release, err := s.Open()
	if err != nil {
		return nil, nil, err
	}
	text, err := input.Open(ctx, r, s.Input)
	if err != nil {
		release()
	}
	return text, release, err
}

func (s *Source) openFormat(kind input.Kind, text format.Text) (format.Format, error) {
	cfg := format.Config{
		Text: text, Name: s.Input.Name, Start: format.Point{At: fault.Start},
		Limits: s.Limits, EncodingFlag: s.Input.EncodingFlag, Tolerant: s.Tolerant, Plain: s.Plain,
		Warn: func(w *fault.Error) { s.Warnings = append(s.Warnings, w) },
	}
	switch kind {
	case input.XML:
		return xml.Open(cfg)
	case input.JSON, input.NDJSON:
		return json.Open(cfg, kind == input.NDJSON), nil
	}
	return csv.Open(cfg, csv.Settings{Delimiter: s.CSVDelimiter, Skip: s.CSVSkip, NoHeader: s.CSVNoHeader, TSV: kind == input.TSV})
}

// Root returns the whole input as a value.
func (s *Source) Root() (scope.Value, error) { return s.input.Root() }

// Finish reads and checks whatever the template did not come to. No value of s may be read further.
func (s *Source) Finish() error { return s.input.Finish() }

// Close gives back the file, the spool and the goroutines.
func (s *Source) Close() { s.input.Close() }

// Merge returns the value of several sources under one name. A path leads into each of them: a
// loop gives the items of one after another, and anything else comes from the first that has it.
func Merge(sources []*Source) (scope.Value, error) {
	inputs := make([]*region.Input, len(sources))
	for i, s := range sources {
		inputs[i] = s.input
	}
	return region.Merge(inputs)
}
