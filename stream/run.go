package stream

import (
	"cmp"
	"context"
	"io"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/encode"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/output"
	"github.com/talstream/talstream/stream/internal/tal"
)

// run is what all goroutines of one call share.
type run struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	opts   *Options // with the defaults filled in
	limits fault.Limits
	shared scope.Shared

	charset    *encode.Charset
	legacyMeta bool

	data    []*binding
	rules   *ruleSet
	places  output.Places
	sharing atomic.Bool // workers are rendering

	repairs *input.Repairs // nil unless they are wanted
	read    atomic.Int64
	result  Result
}

// execute sets up a run around job, and puts its error in the form that callers see.
func execute(ctx context.Context, o *Options, job func(*run) error) (Result, error) {
	opts, err := o.withDefaults()
	if err != nil {
		return Result{}, err
	}
	x := &run{opts: opts, limits: opts.limits()}
	if x.charset, err = encode.Lookup(opts.OutputEncoding); err != nil {
		return Result{}, optionsError("%v", err)
	}
	x.ctx, x.cancel = context.WithCancelCause(ctx)
	defer x.cancel(nil)
	x.shared.Limit, x.shared.Done, x.shared.Cause = opts.MaxRecord, x.ctx.Done(), func() error { return context.Cause(x.ctx) }
	if opts.Repair {
		x.repairs = new(input.Repairs)
	}

	if err = x.shared.Cause(); err == nil {
		err = job(x)
	}
	if cause := context.Cause(x.ctx); err != nil && cause != nil {
		err = cause
	}
	if x.result.BytesRead = x.read.Load(); opts.Repair {
		x.result.Repairs = Repairs{
			x.repairs.Ampersands.Load(), x.repairs.Entities.Load(), x.repairs.Bytes.Load(), x.repairs.Characters.Load(),
		}
	}
	return x.result, exported(err)
}

// editing reports whether the document is plain data, and no template.
func (x *run) editing() bool { return len(x.opts.Rules) > 0 || strings.Contains(x.opts.Record, "/") }

func (x *run) progress(n int64) {
	if x.read.Add(n); x.opts.Progress != nil {
		x.opts.Progress(n)
	}
}

// render runs the main file of lib if that is compiled, and otherwise doc.
func (x *run) render(w io.Writer, lib *library, doc *document, data []Data) (err error) {
	sink := x.newSink(w, lib.HTML)
	defer sink.close()
	x.places.Sink, x.places.Waiting.Dir = sink, x.opts.TempDir
	defer x.places.Waiting.Close()
	r := x.newRenderer(lib, &x.places)
	defer r.close()
	if x.editing() {
		if x.rules, err = newRuleSet(x.opts, lib); err != nil {
			return err
		}
	}
	demands := r.demands(data)
	if demands != nil { // all statements are known, so a long run need not end in this
		err = r.checkRecords()
	}
	if err = cmp.Or(err, x.bind(data, demands, r.idle)); err != nil {
		return err
	}
	defer x.closeData()

	switch {
	case x.editing():
		err = r.edit(doc.input(r.idle))
	case lib.main.whole != nil:
		r.compiler.DTD = lib.main.whole.Block.DTD
		err = r.body(lib.main.whole.Body)
	default:
		r.document = readerOf(r.compiler.Tokenize(doc.input(r.idle), nil))
		_, err = r.copy(r.document, 0, tal.Undeclared)
	}
	x.result.Records, x.result.Rejected = r.records, r.rejected
	if x.ctx.Err() == nil || err == nil {
		err = cmp.Or(err, r.out.Flush())
	}
	for _, step := range []func() error{x.finishData, r.checkRecords, r.fillPlaces, sink.finish} {
		if err == nil {
			err = step()
		}
	}
	x.result.Warnings = append(x.result.Warnings, r.warnings...)
	return err
}
