// Package stream transforms XML of any size, driven by TAL, in flat memory.
//
// [Transform] runs a document that carries statements, or edits a plain one by [Rules], as it reads
// it. [Compile] prepares a small template once, to be run many times and concurrently. Both take
// any number of [Data]: JSON, NDJSON, XML or CSV from files and readers, Go values, or iterators.
// A fault in any input is an [*Error], which names its place.
//
// The template language is described in docs/language.md. This is the only package of the module
// that programs should import.
package stream

import (
	"context"
	"io"

	"github.com/talstream/talstream/stream/internal/engine"
)

// Transform reads a document from r and writes the result to w. It buffers both, and flushes
// whenever it would wait for input.
//
// An *os.File that is a regular file, here or in Data, is read again by offset if the template needs
// a second pass; any other reader is then spooled. Cancelling ctx ends the run promptly with
// context.Cause(ctx). A Read that is blocked at that moment is interrupted if the reader has
// SetReadDeadline, and is otherwise left to return by itself.
func Transform(ctx context.Context, w io.Writer, r io.Reader, opts *Options, data ...Data) (Result, error) {
	cfg, err := opts.config()
	if err != nil {
		return Result{}, err
	}
	sources, err := checkData(data)
	if err != nil {
		return Result{}, err
	}
	return resultOf(engine.Transform(ctx, cfg, w, r, sources))
}

// Template is a compiled document. It is safe for concurrent use.
type Template struct {
	config   *engine.Config
	compiled engine.Template
}

// Compile reads a template, which must be within Options.MaxRecord, into memory. The error joins
// an [*Error] for every fault in a statement, and for the first in the markup.
func Compile(r io.Reader, opts *Options) (t *Template, err error) {
	t = new(Template)
	if t.config, err = opts.config(); err == nil {
		t.compiled, err = engine.Compile(t.config, r)
	}
	if err != nil {
		return nil, exported(err)
	}
	return t, nil
}

// Execute runs the template, with the options that it was compiled with, as [Transform] would.
func (t *Template) Execute(ctx context.Context, w io.Writer, data ...Data) (Result, error) {
	sources, err := checkData(data)
	if err != nil {
		return Result{}, err
	}
	return resultOf(t.compiled.Execute(ctx, t.config, w, sources))
}

// Check reads a document of any size without data. The error joins an [*Error] for every fault in
// a statement, and for the first in the markup. With Options.Rules it checks only the markup.
func Check(ctx context.Context, r io.Reader, opts *Options) error {
	_, err := Vet(ctx, r, opts)
	return err
}

// Vet is [Check], and also returns warnings: the signs that the template is written in another dialect.
func Vet(ctx context.Context, r io.Reader, opts *Options) (warnings []*Error, _ error) {
	cfg, err := opts.config()
	if err != nil {
		return nil, err
	}
	result, err := engine.Check(ctx, cfg, r)
	for _, warning := range result.Warnings {
		warnings = append(warnings, errorOf(warning))
	}
	return warnings, exported(err)
}

// Paths writes a line for each path in the data, in order of first appearance: its count, the path as
// a template would write it, and an example, with tabs between.
func Paths(ctx context.Context, w io.Writer, opts *Options, data ...Data) (Result, error) {
	cfg, err := opts.config()
	if err != nil {
		return Result{}, err
	}
	sources, err := checkData(data)
	if err != nil {
		return Result{}, err
	}
	return resultOf(engine.Paths(ctx, cfg, w, sources))
}
