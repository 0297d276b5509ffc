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
	"strings"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/tal"
)

// Transform reads a document from r and writes the result to w. It buffers both, and flushes
// whenever it would wait for input.
//
// An *os.File that is a regular file, here or in Data, is read again by offset if the template needs
// a second pass; any other reader is then spooled. Cancelling ctx ends the run promptly with
// context.Cause(ctx). A Read that is blocked at that moment is interrupted if the reader has
// SetReadDeadline, and is otherwise left to return by itself.
func Transform(ctx context.Context, w io.Writer, r io.Reader, opts *Options, data ...Data) (Result, error) {
	return execute(ctx, opts, func(x *run) error {
		doc, err := x.openDocument(r, len(data) > 0 && !x.editing())
		if err != nil {
			return err
		}
		defer doc.close()
		lib := newLibrary(x.opts, doc.language)
		if doc.complete {
			if err := lib.compileMain(doc.head); err != nil {
				return firstOf(err)
			}
		}
		return x.render(w, lib, doc, data)
	})
}

// Template is a compiled document. It is safe for concurrent use.
type Template struct {
	opts    Options
	library *library
	legacy  bool
}

// Compile reads a template, which must be within Options.MaxRecord, into memory. The error joins
// an [*Error] for every fault in a statement, and for the first in the markup.
func Compile(r io.Reader, opts *Options) (t *Template, err error) {
	_, err = execute(context.Background(), opts, func(x *run) error {
		if x.editing() {
			return optionsError("rules edit a document as it is read: use Transform")
		}
		doc, err := x.openDocument(r, false)
		if err != nil {
			return err
		}
		defer doc.close()
		text, err := readAll(doc.text, x.opts.Name, x.limits)
		if err != nil {
			return err
		}
		t = &Template{*x.opts, newLibrary(x.opts, doc.language), doc.text.LegacyMeta}
		return allOf(t.library.compileMain(text))
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}

// Execute runs the template, with the options that it was compiled with, as [Transform] would.
func (t *Template) Execute(ctx context.Context, w io.Writer, data ...Data) (Result, error) {
	return execute(ctx, &t.opts, func(x *run) error {
		x.legacyMeta = t.legacy
		return x.render(w, t.library, nil, data)
	})
}

// Check reads a document of any size without data. The error joins an [*Error] for every fault in
// a statement, and for the first in the markup. With Options.Rules it checks only the markup.
func Check(ctx context.Context, r io.Reader, opts *Options) error {
	_, err := execute(ctx, opts, func(x *run) error {
		doc, err := x.openDocument(r, !x.editing())
		if err != nil {
			return err
		}
		defer doc.close()
		lib := newLibrary(x.opts, doc.language)
		r := x.newRenderer(lib, io.Discard)
		defer r.close()
		if doc.complete {
			if err := lib.compileMain(doc.head); err != nil {
				return allOf(err)
			}
			return allOf(r.checkMacros(lib.main.whole.Body, nil)...)
		}
		context := tal.Undeclared
		if x.editing() {
			context = new(tal.Context)
		}
		r.checking = true
		_, err = r.drain(readerOf(r.compiler.Tokenize(doc.input(nil), nil)), 0, context, nil)
		return allOf(append(r.faults, err)...)
	})
	return err
}

// readAll reads a file that has to be held whole.
func readAll(r io.Reader, name string, limits fault.Limits) (string, error) {
	var text strings.Builder
	if _, err := io.Copy(&text, io.LimitReader(r, int64(limits.Record)+1)); err != nil {
		return "", fault.Read(name, fault.Start.After([]byte(text.String())), err)
	}
	if text.Len() > limits.Record {
		return "", limits.TooBig(name, fault.Start, "this file, which is needed whole,")
	}
	return text.String(), nil
}
