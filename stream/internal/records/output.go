package records

// This file builds the stages that finished records pass through:
//
//	writer.Frames -> gate -> format -> indent -> splitter or joiner -> counts -> charset -> file
//
// Up to the splitter or joiner, a stage is a writer.Receiver, which tells records from what
// surrounds them; from there on it is plain bytes. Only the stages that a run needs are built.
//
// The gate alone decides which records are written: a later stage drops none. Formatting and
// indenting come before the cut, so that the splitter measures the very bytes that it will write.

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/records/formats"
	"github.com/talstream/talstream/stream/internal/shard"
	"github.com/talstream/talstream/stream/internal/spill"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Kind is what the records of a run are.
type Kind uint8

// The kinds of run.
const (
	Document Kind = iota // markup, with the rest of the document between the records
	Select               // elements that stand alone
	Rows                 // what AppendRow makes
	Lines                // what formats.AppendLine makes
)

// Config is the settings of an Output. With none of them, output passes as it is.
type Config struct {
	Kind      Kind
	Format    string   // "" is csv for Rows, text for Lines, and otherwise xml
	Fields    []string // the names, for Rows
	JSONLists []string // the names of elements that are always lists
	Verbatim  bool     // CSV has no guard against formulas
	Limit     *int64   // of the records written
	Indent    *int     // spaces for each level
	Split     *Split
	Framed    bool // records come between signals even if nothing here needs that

	// Shard is set if the output is to be joined with others, and Continues if one of those comes before it.
	Shard, Continues bool

	HTML bool // the markup is that, and not XML
	// Encode converts a whole document of markup, or a piece of one, to the output's charset.
	// It is nil for UTF-8, and is not used for the other formats.
	Encode func(w io.Writer, piece bool) io.WriteCloser
	// Charset is the name of that charset, if the user has asked for one that is not UTF-8.
	Charset string
	// DTD, if set, returns the DTD that the markup is under. A Filter calls it on its own goroutine.
	DTD func() *markup.DTD

	MaxRecord int           // the most of a record that is held to convert it
	Budget    *spill.Budget // needed to split by key
	TempDir   string
}

// Split says how to cut the output into parts.
type Split struct {
	Records, Bytes int64 // the most in a part; 0 is no limit
	ByKey          bool  // each record has one key
	// Create opens a part. Those of each key are numbered from 1. The one before has been closed.
	Create func(key string, number int) (io.WriteCloser, error)
}

// Part is one file of a Split.
type Part struct {
	Key            string
	Number         int
	Records, Bytes int64
}

// Result is the account of an Output.
type Result struct {
	Records  int64 // that were written; 0 unless NeedsSignals
	Bytes    int64
	Guarded  int64 // cells that were kept from being formulas
	Parts    []Part
	Warnings []*fault.Error
}

// stage is a step of the way of records.
type stage interface {
	writer.Receiver
	// finish passes on what is held, and finishes the stages that follow.
	finish() error
}

// Output is the way from finished records to the file or the parts.
type Output struct {
	*formats.Encoder // for AppendRow

	cfg     Config
	ctx     context.Context
	entry   io.Writer
	gate    *gate         // nil unless signals are needed
	buffer  *bufio.Writer // behind the joiner, if there is one
	finish  func() error
	closers []func()
	result  Result
}

const bufferSize = 64 << 10

// NewOutput returns an Output that writes to w unless it splits, or a usage error. It must be closed.
func NewOutput(ctx context.Context, w io.Writer, cfg Config) (*Output, error) {
	format, err := cfg.format()
	if err != nil {
		return nil, err
	}
	if format != formats.XML {
		cfg.Encode = nil
	}
	if cfg.DTD == nil {
		cfg.DTD = func() *markup.DTD { return nil }
	}
	o := &Output{cfg: cfg, ctx: ctx}
	o.Encoder, err = formats.NewEncoder(formats.Config{
		Format: format, Fields: cfg.Fields, Lists: cfg.JSONLists, Verbatim: cfg.Verbatim, MaxRecord: cfg.MaxRecord,
	})
	if err != nil {
		return nil, err
	}
	var layout formats.Layout
	if o.isData() {
		if layout, err = format.Layout(cfg.Fields); err != nil {
			return nil, err
		}
	}
	switch {
	case cfg.Shard && layout.Separator+layout.Tail != "":
		return nil, shard.Refuse("%s has one list around all the records: write ndjson", format.Name)
	case cfg.Shard && o.Converts() && format.Table != nil:
		return nil, shard.Refuse("the columns of %s depend on all the records: name them with --field", format.Name)
	case cfg.Continues:
		layout = formats.Layout{}
	}
	if !o.NeedsSignals() && cfg.Indent == nil && format == formats.XML {
		file := o.encoded(o.counted(w))
		o.entry, o.finish = file, file.Close
		return o, nil
	}
	first := o.stages(w, layout)
	if o.entry = writeFunc(first.Between); o.NeedsSignals() {
		o.gate = newGate(first, &o.cfg)
		o.closers = append(o.closers, o.gate.lead.Close)
		first, o.entry = o.gate, &writer.Frames{Receiver: o.gate}
	}
	o.finish = first.finish
	return o, nil
}

// format returns the format, if the settings go together.
func (c *Config) format() (*formats.Format, error) {
	usual := [...]*formats.Format{Document: formats.XML, Select: formats.XML, Rows: formats.CSV, Lines: formats.Text}
	f, err := formats.Lookup(cmp.Or(c.Format, usual[c.Kind].Name))
	switch {
	case err != nil:
	case c.Kind == Lines && f != formats.Text:
		err = fault.Usagef("--print writes text: for %s, use --field", f.Name)
	case c.HTML && f != formats.XML:
		err = fault.Usagef("HTML cannot be written as %s; if it is well-formed, use --syntax xml", f.Name)
	case c.HTML && c.Indent != nil:
		err = fault.Usagef("--indent works on XML, and the output is HTML")
	case c.Indent != nil && f != formats.XML:
		err = fault.Usagef("--indent works on XML, and the output is %s", f.Name)
	case c.Charset != "" && f != formats.XML:
		err = fault.Usagef("%s is written as UTF-8: for %s, pipe it through iconv", f.Name, c.Charset)
	}
	return f, err
}

// isData reports whether the output is made of the records alone, each of which is held whole.
func (o *Output) isData() bool {
	return o.cfg.Kind == Rows || o.cfg.Kind == Lines || o.Format.Converts()
}

// Converts reports whether records of markup go through a Converter.
func (o *Output) Converts() bool {
	return (o.cfg.Kind == Document || o.cfg.Kind == Select) && o.Format.Converts()
}

// stages builds those behind the gate, from the last to the first.
func (o *Output) stages(w io.Writer, layout formats.Layout) (next stage) {
	if o.cfg.Split != nil {
		s := newSplitter(o, layout.Separator)
		next, o.closers = s, append(o.closers, s.close)
	} else {
		j := newJoiner(o, w, layout.Separator)
		next, o.buffer, o.closers = j, j.out, append(o.closers, j.counts.waiting.Close)
	}
	if o.cfg.Kind == Select && !o.isData() {
		if next = (lines{next}); o.cfg.Indent != nil {
			next = &trimmed{stage: next}
		}
	}
	if o.cfg.Indent != nil {
		i := newIndenter(next, &o.cfg)
		next, o.closers = i, append(o.closers, i.Close)
	}
	if o.Converts() && o.Format.Table != nil {
		c := newColumns(next, o.Format, o.cfg.TempDir)
		o.closers = append(o.closers, c.rows.Close)
		return newFormatter(o, c)
	}
	if o.isData() {
		return newFormatter(o, &framer{next: next, layout: layout})
	}
	if o.Format == formats.Text {
		next = &extractor{next, formats.NewExtractor(o.cfg.DTD)}
	}
	return next
}

// NeedsSignals reports whether records must come between writer.RecordStart and writer.RecordEnd.
// If not, they must come without, and so must RecordCount and PartNumber.
func (o *Output) NeedsSignals() bool {
	c := &o.cfg
	return c.Kind != Document || o.Format.Converts() || c.Limit != nil || c.Split != nil || c.Framed
}

// Write takes output that is cut anywhere. What can be written is written before it returns.
func (o *Output) Write(p []byte) (int, error) {
	if err := context.Cause(o.ctx); err != nil {
		return 0, err
	}
	n, err := o.entry.Write(p)
	if o.buffer != nil {
		err = cmp.Or(err, o.buffer.Flush())
	}
	return n, err
}

// Encodes reports whether the output is converted to another charset.
func (o *Output) Encodes() bool { return o.cfg.Charset != "" }

// Full reports whether the limit has been reached. Any goroutine may call it.
func (o *Output) Full() bool { return o.gate != nil && o.gate.full.Load() }

// Finish writes all that has been waiting for the end of the output.
func (o *Output) Finish() (Result, error) {
	err := o.finish()
	return o.Result(), err
}

// Result returns the account so far, which is of use after a failure.
func (o *Output) Result() Result {
	if o.gate != nil {
		o.result.Records = o.gate.written
	}
	return o.result
}

// Close gives back the spools.
func (o *Output) Close() {
	for _, release := range o.closers {
		release()
	}
}
