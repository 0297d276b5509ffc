package stream

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/source"
)

// binding is the data of one name, which is "" for here.
type binding struct {
	name    scope.Key
	sources []*source.Source
	value   func() (scope.Value, error)
}

var formatKinds = map[Format]input.Kind{
	"": input.AnyData, FormatJSON: input.JSON, FormatNDJSON: input.NDJSON,
	FormatXML: input.XML, FormatCSV: input.CSV, FormatTSV: input.TSV,
}

func (d *Data) variable() string {
	if d.Name == "here" {
		return ""
	}
	return d.Name
}

// demands works out what will be read of each name, if the statements are all known by now.
func (r *renderer) demands(data []Data) map[string]*demand.Node {
	if r.opts.plain || r.rules == nil && r.library.main.whole == nil {
		return nil
	}
	var names []string
	for _, d := range data {
		names = append(names, d.variable())
	}
	a := tal.NewAnalysis(&r.Dialect, names, func(site *tal.Element) *tal.Element {
		macro, _ := r.staticMacro(site) // the run will report what is wrong, if it comes to it
		return macro
	})
	if r.rules != nil {
		a.Rules(r.rules.all)
	} else {
		a.Body(r.library.main.whole.Body)
	}
	return a.Demands()
}

// bind prepares the sources. None is opened until it is needed.
func (x *run) bind(data []Data, demands map[string]*demand.Node, idle func()) error {
	for _, d := range data {
		name := d.variable()
		kind, known := formatKinds[d.Format]
		switch err := checkCharset(d.Encoding); {
		case err != nil:
			return err
		case !known:
			return optionsError("unknown data format %q: use json, ndjson, xml, csv or tsv", d.Format)
		case name != "" && !eval.IsIdentifier(name):
			return optionsError("%q cannot name data: a name is a letter or _, then letters, digits or _", name)
		case d.Path == "" && d.Reader == nil && d.produce == nil:
			return optionsError("data %q has neither a Path nor a Reader", cmp.Or(name, "here"))
		}
		cfg := source.Config{
			Open: func() (io.Reader, func(), error) { return x.openData(d) },
			Input: input.Config{
				Name: cmp.Or(d.Path, "<"+cmp.Or(name, "here")+">"), Kind: kind,
				Encoding: d.Encoding, EncodingFlag: "--data-encoding", Repairs: x.repairs,
			},
			CSVDelimiter: d.CSVDelimiter, CSVSkip: d.CSVSkip, CSVNoHeader: d.CSVNoHeader,
			Demand: demands[name], Limits: x.limits, TempDir: x.opts.TempDir, Plain: x.opts.plain, Window: x.opts.window, Idle: idle,
			Tolerant: x.opts.Reject != nil, Whole: x.opts.Reject != nil && x.opts.Record == "",
		}
		if d.produce == nil {
			cfg.Input.Progress = x.progress
		}
		b := x.binding(scope.KeyOf(name))
		if b == nil {
			b = &binding{name: scope.KeyOf(name)}
			b.value = sync.OnceValues(func() (scope.Value, error) { return source.Merge(b.sources) })
			x.data = append(x.data, b)
		}
		b.sources = append(b.sources, source.New(x.ctx, cfg))
	}
	return nil
}

func (x *run) binding(name scope.Key) *binding {
	if i := slices.IndexFunc(x.data, func(b *binding) bool { return b.name.Is(name) }); i >= 0 {
		return x.data[i]
	}
	return nil
}

// grace is how long a run that is over waits for the caller's iterator to return.
const grace = 200 * time.Millisecond

// openData returns the bytes of d, and a function that releases them.
func (x *run) openData(d Data) (io.Reader, func(), error) {
	switch {
	case d.Reader != nil:
		return d.Reader, func() {}, nil
	case d.produce == nil:
		file, err := os.Open(d.Path)
		return file, func() { file.Close() }, fault.WithoutPath(err)
	}
	r, w := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() {
			if p := recover(); p != nil {
				w.CloseWithError(fmt.Errorf("panic: %v", p))
			}
		}()
		w.CloseWithError(d.produce(w))
	}()
	return r, func() {
		r.Close()
		select {
		case <-done:
		case <-time.After(grace):
		}
	}, nil
}

// finishData checks the rest of every source: input that is cut off is a failure even if the
// template had no use for its end.
func (x *run) finishData() error {
	for _, b := range x.data {
		for _, s := range b.sources {
			if err := s.Finish(); err != nil {
				return err
			}
			s.Close()
			for _, w := range s.Warnings {
				x.result.Warnings = append(x.result.Warnings, exported(w).(*Error))
			}
		}
	}
	return nil
}

func (x *run) closeData() {
	for _, b := range x.data {
		for _, s := range b.sources {
			s.Close()
		}
	}
}
