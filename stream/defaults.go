package stream

import (
	"cmp"
	"runtime"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

const (
	defaultMaxRecord = 64 << 20
	largestMaxRecord = 1 << 30
	defaultMaxDepth  = 10_000
	largestMaxDepth  = 100_000 // each level takes some of a goroutine's stack
)

var dialects = map[Dialect]tal.Dialect{Native: tal.Native, Zope: tal.Zope}

// withDefaults checks the options, and returns a copy in which none is left open.
func (o *Options) withDefaults() (*Options, error) {
	opts := *cmp.Or(o, new(Options))
	opts.Name = cmp.Or(opts.Name, "<input>")
	opts.Dialect = cmp.Or(opts.Dialect, Native)
	opts.Jobs = cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0))
	opts.MaxRecord, opts.MaxDepth = cmp.Or(opts.MaxRecord, defaultMaxRecord), cmp.Or(opts.MaxDepth, defaultMaxDepth)
	_, known := dialects[opts.Dialect]
	switch split := opts.Split; {
	case !known:
		return nil, optionsError("unknown dialect %q: use native or zope", opts.Dialect)
	case opts.Syntax != "" && opts.Syntax != XML && opts.Syntax != HTML:
		return nil, optionsError("unknown syntax %q: use xml or html", opts.Syntax)
	case opts.Jobs < 0:
		return nil, optionsError("the number of jobs cannot be negative")
	case opts.MaxRecord < 0 || opts.MaxRecord > largestMaxRecord:
		return nil, optionsError("the record limit must be between 1 byte and 1 GiB")
	case opts.MaxDepth < 0 || opts.MaxDepth > largestMaxDepth:
		return nil, optionsError("the depth limit must be between 1 and %d", largestMaxDepth)
	case split != nil && (split.Create == nil || split.Records < 0 || split.Bytes < 0):
		return nil, optionsError("a Split needs Create, and limits that are not negative")
	}
	return &opts, checkCharset(opts.Encoding)
}

func checkCharset(name string) error {
	if name == "" {
		return nil
	}
	if err := input.CheckCharset(name); err != nil {
		return optionsError("%v", err)
	}
	return nil
}

func (o *Options) limits() fault.Limits { return fault.Limits{Record: o.MaxRecord, Depth: o.MaxDepth} }

func (o *Options) language(html bool) (*tal.Language, error) {
	dialect := dialects[o.Dialect]
	funcs, err := o.Funcs.adapt()
	return &tal.Language{
		Dialect: dialect, HTML: html,
		Eval:   eval.Options{PythonPrinting: dialect.PythonPrinting, Funcs: funcs},
		Markup: markup.Config{Limits: o.limits(), EncodingFlag: "--encoding", Fragment: o.Fragment, Plain: o.plain},
	}, err
}
