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
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/talstream/talstream/stream/source/internal/csv"
	"github.com/talstream/talstream/stream/source/internal/format"
	"github.com/talstream/talstream/stream/source/internal/json"
	"github.com/talstream/talstream/stream/source/internal/region"
	"github.com/talstream/talstream/stream/source/internal/xml"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/keyed"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/spill"
)

// Config describes one input.
type Config struct {
	// Open is called when the input is first needed: once, unless Reopens is set.
	Open    func() (io.Reader, func(), error)
	Reopens bool
	Input   input.Config
	// Part, if set, is the input, and Open is not called.
	Part *markup.Part

	CSVDelimiter rune
	CSVSkip      *int
	CSVNoHeader  bool

	Demand   *demand.Node // what the template may read; nil is anything
	Limits   fault.Limits
	TempDir  string
	Tables   *keyed.Tables // those of the run, with its memory budget; nil gives the Source its own
	Tolerant bool          // read on after a bad record, where that is safe
	Whole    bool          // the items of the outermost loop are the records, however large, and not those of a loop inside
	Plain    bool          // take no short cuts
	Window   int           // the size of a window, if not the usual
	Idle     func()        // called before waiting for input
}

// Source is one input. Its methods, and its values, are safe for concurrent use.
type Source struct {
	Config

	// Warnings may be read after Finish.
	Warnings []*fault.Error

	input    *region.Input
	own      *keyed.Tables // if none were given
	file     fs.FileInfo   // as it was when it was first opened
	reported int64         // to Input.Progress
}

// JSON returns the value of a valid JSON text, which it keeps.
func JSON(text []byte) scope.Value { return json.Parse(text) }

// New returns a Source that has read nothing yet.
func New(ctx context.Context, cfg Config) *Source {
	s := &Source{Config: cfg}
	if cfg.Tables == nil {
		s.own = &keyed.Tables{Budget: spill.NewBudget(spill.DefaultSize, cfg.TempDir)}
		cfg.Tables = s.own
	}
	s.input = region.New(ctx, region.Config{
		Name: cfg.Input.Name, Open: func() (*input.Text, func(), error) { return s.openText(ctx) }, Format: s.openFormat,
		Demand: cfg.Demand, Limits: cfg.Limits, Budget: cfg.Tables.Budget, Tables: cfg.Tables, Reopens: cfg.Reopens, Part: cfg.Part,
		Tolerant: cfg.Tolerant, Whole: cfg.Whole, Window: cfg.Window, Idle: cfg.Idle,
	})
	return s
}

func (s *Source) openText(ctx context.Context) (*input.Text, func(), error) {
	r, release, err := s.Open()
	if err != nil {
		return nil, nil, err
	}
	cfg, read := s.Input, int64(0)
	if cfg.Progress != nil {
		cfg.Progress = func(n int64) { // a file that is opened again is read again
			if read += n; read > s.reported {
				s.Input.Progress(read - s.reported)
				s.reported = read
			}
		}
	}
	var text *input.Text
	if err = s.checkUnchanged(r); err == nil {
		text, err = input.Open(ctx, r, cfg)
	}
	if err != nil {
		release()
	}
	return text, release, err
}

// checkUnchanged makes sure that a file which is opened again is as it was.
func (s *Source) checkUnchanged(r io.Reader) error {
	file, ok := r.(*os.File)
	if !ok || !s.Reopens {
		return nil
	}
	now, err := file.Stat()
	switch {
	case err != nil:
		return fault.WithoutPath(err)
	case s.file == nil:
		s.file = now
	case !os.SameFile(s.file, now) || !s.file.ModTime().Equal(now.ModTime()):
		return errors.New("the file changed while it was being read")
	}
	return nil
}

func (s *Source) openFormat(kind input.Kind, text format.Text) (format.Format, error) {
	cfg := format.Config{
		Text: text, Name: s.Input.Name, Start: format.Point{At: fault.Start},
		Limits: s.Limits, EncodingFlag: s.Input.EncodingFlag, Tolerant: s.Tolerant, Plain: s.Plain,
		Warn: func(w *fault.Error) { s.Warnings = append(s.Warnings, w) },
	}
	switch kind {
	case input.XML:
		return xml.Open(cfg, s.Part)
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
func (s *Source) Close() {
	if s.input.Close(); s.own != nil {
		s.own.Close()
		s.own.Budget.Close()
	}
}

// Merge returns the value of several sources under one name. A path leads into each of them: a
// loop gives the items of one after another, and anything else comes from the first that has it.
func Merge(sources []*Source) (scope.Value, error) {
	inputs := make([]*region.Input, len(sources))
	for i, s := range sources {
		inputs[i] = s.input
	}
	return region.Merge(inputs)
}
