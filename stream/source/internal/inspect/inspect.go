// Package inspect lists the paths in an input, in one pass and with no disk.
//
// XML goes through a scanner. The other formats go through their walkers, which check them: members
// of modest size are held and taken apart, and a larger one is entered.
package inspect

import (
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/paths"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// Config says how to read.
type Config struct {
	Markup markup.Config // for XML; its Limits are those of every format
	// Open returns the Format of a text that is not XML.
	Open func(name string, kind input.Kind, text format.Text) (format.Format, error)
}

// Text adds the paths in a text to a list.
func Text(list *paths.List, text *input.Text, cfg Config) error {
	in := window.Input{Name: text.Name, Reader: text, At: fault.Start, Limit: cfg.Markup.Limits.Record}
	if text.Kind == input.XML {
		return readXML(list, in, cfg.Markup)
	}
	source := &recent{in: in}
	f, err := cfg.Open(text.Name, text.Kind, source)
	if err != nil {
		return err
	}
	w := walk{name: text.Name, limits: cfg.Markup.Limits, list: list, text: source, walker: f.NewWalker(nil), members: f.NewMembers(nil)}
	if w.visit = w.jsonMember; text.Kind == input.CSV || text.Kind == input.TSV {
		w.visit = w.row
	}
	return w.container(f.Top(), list.Root())
}
