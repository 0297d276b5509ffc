// Package xml reads XML for package source. Package markup does the scanning; this one frames the
// children of an element, and gives the nodes of a markup.Tree as values.
//
// A value is a set of elements, packed into the place of a scope.Value, so a path takes no memory.
package xml

import (
	"io"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/source/internal/format"
)

type input struct {
	format.Config
	dtd *markup.DTD

	// If the input is a part of a document:
	outerDTD *markup.DTD
	around   *markup.Namespaces
}

// Open reads the prolog of a document. If part is set, the input is that.
func Open(cfg format.Config, part *markup.Part) (format.Format, error) {
	in := &input{Config: cfg}
	if part != nil {
		in.Start.At, in.outerDTD, in.around = part.At, part.DTD, part.Namespaces
	}
	scanner := markup.NewScanner(in.From(in.Start), in.config())
	scanner.Watch(markup.Everything)
	for scanner.Depth() == 0 {
		if _, err := scanner.Next(0); err != nil {
			return nil, err
		}
	}
	if scanner.DTD.HasMarkup() {
		// The rest is read through an expander, so that the elements in entities have offsets too.
		scanner.Restart(in.From(in.Start), in.config())
		in.Rewrite(scanner.Expand(), func() int64 { return scanner.Offset })
	}
	return in, nil
}

func (in *input) config() markup.Config {
	return markup.Config{Limits: in.Limits, EncodingFlag: in.EncodingFlag, Plain: in.Plain, Metered: true, DTD: in.outerDTD}
}

func (in *input) Top() format.Container      { return &element{input: in, start: in.Start} }
func (in *input) NewWalker() format.Walker   { return &walker{input: in} }
func (in *input) NewMembers() format.Members { return &members{tree: Tree{File: in.Name}} }

// element is an element that is not in memory, or the document.
type element struct {
	input *input
	start format.Point
	depth int // of nesting, counting itself

	tag       *values // nil for the document
	tagOffset int64
	badTag    error // a fault in the tag that was tolerated, in case the element is a record
}

func (e *element) Layout() format.Layout {
	return format.Layout{Shape: format.Elements, Start: e.start, Single: e.tag == nil}
}

func (e *element) Tag() scope.Value {
	if e.tag == nil {
		return scope.Value{}
	}
	return e.tag.element(0)
}

func (e *element) Whole(end int64) (scope.Value, error) {
	in := e.input
	if end-e.tagOffset > int64(in.Limits.Record) {
		return scope.Value{}, in.Limits.TooBig(in.Name, e.tag.At, "this element, which is needed whole,")
	}
	text := make([]byte, end-e.tagOffset)
	if _, err := io.ReadFull(in.From(format.Point{Offset: e.tagOffset}).Reader, text); err != nil {
		return scope.Value{}, fault.Read(in.Name, e.tag.At, err)
	}
	t := &Tree{File: in.Name, Namespaces: e.tag.Namespaces, settled: true}
	t.SetWhole(text, e.tag.At, e.tag.DTD)
	return t.Element(0), nil
}
