package inspect

import (
	"io"
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/paths"
	"github.com/talstream/talstream/stream/internal/pieces"
	"github.com/talstream/talstream/stream/internal/window"
)

// elements counts the paths in XML that a scanner has checked.
type elements struct {
	list *paths.List
	dtd  *markup.DTD
	open []*paths.Node // the root of the list, and the open elements
	text []byte        // since the last tag, as content, if it is wanted for an example
	name []byte
}

func readXML(list *paths.List, in window.Input, cfg markup.Config) error {
	s := markup.NewScanner(in, cfg)
	e := &elements{list: list, open: []*paths.Node{list.Root()}}
	lexer := pieces.Lexer{Emit: func(kind pieces.Kind, text string) error {
		e.dtd = s.DTD
		e.piece(kind, text)
		return nil
	}}
	_, err := io.Copy(&lexer, s.Expand())
	return err
}

func (e *elements) piece(kind pieces.Kind, s string) {
	current := e.open[len(e.open)-1]
	switch {
	case kind == pieces.Tag:
		if len(e.text) > 0 {
			e.show(current)
		}
		e.tag(current, s)
	case current.HasExample() || len(e.text) >= paths.ExampleText || len(e.text) == 0 && pieces.Blank(s):
	case kind == pieces.Text:
		e.text = append(e.text, s[:min(len(s), paths.ExampleText)]...)
	case kind == pieces.CDATA:
		e.text = append(e.text, sectionEscaper.Replace(s[:min(len(s), paths.ExampleText)])...)
	}
}

var sectionEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;")

// show makes the text so far an example. An entity that is not known is shown as it is written.
func (e *elements) show(n *paths.Node) {
	written := borrow.String(e.text)
	if i := strings.LastIndexByte(written, '&'); i > strings.LastIndexByte(written, ';') {
		written = written[:i] // it was cut there
	}
	if text, err := e.dtd.AppendText(nil, written); err == nil {
		written = borrow.String(text)
	}
	n.Show(written)
	e.text = e.text[:0]
}

func (e *elements) tag(parent *paths.Node, tag string) {
	nesting := markup.Nesting(tag)
	if nesting < 0 {
		e.open = e.open[:len(e.open)-1]
		return
	}
	element := markup.TagName(tag)
	n := e.list.Add(parent, element)
	if nesting > 0 {
		e.open = append(e.open, n)
	}
	if e.dtd == nil && len(tag) <= len(element)+len("</>") {
		return
	}
	for name, literal := range e.dtd.Attributes(tag) {
		if _, declares := markup.Declares(name); declares {
			continue
		}
		e.name = append(append(e.name[:0], '@'), name...)
		if attribute := e.list.Add(n, borrow.String(e.name)); !attribute.HasExample() && literal != "" {
			value, err := e.dtd.Value(element, name, literal)
			if err != nil {
				value = literal
			}
			attribute.Show(value)
		}
	}
}
