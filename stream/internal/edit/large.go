package edit

import (
	"cmp"
	"io"
	"slices"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/records"
	"github.com/talstream/talstream/stream/internal/window"
	"github.com/talstream/talstream/stream/source"
)

// An element that rules read, and that is too large to hold, is put on the shelf and read from
// there twice: as data, of which only what the rules ask for is held, and as a document to edit.

// hold reads the element whose Start token was just read, into its tree or else onto the shelf,
// and edits it.
func (t *target) hold() error {
	e, tree := t.editor, t.tree
	scanner, shelf := e.scanner, &e.r.Tables.Budget.Shelf
	tag, at, start := slices.Clone(tree.Text), tree.At, shelf.Size()
	tree.Reset()
	limit := min(e.r.Tables.Budget.HeldSize(cmp.Or(e.window, window.Size), t.readsWhole()), e.config.Limits.Record)
	detaches := e.rules.Kind == records.Select && scanner.DTD.AffectsContent() && (t.isRecord || t.undecided && len(e.path) > 0)
	if detaches {
		limit = e.config.Limits.Record
	}
	held, err := scanner.Hold(&tree.Tree, limit, shelf)
	var bad error
	if scanner.Soft != nil {
		bad = scanner.Soft
	}
	if err != nil {
		tree.SetTag(tag, at, scanner.DTD)
		return t.blame(cmp.Or(bad, err), e.r.Records.Read+1)
	}
	if held {
		return t.editHeld(bad)
	}

	end := shelf.Size()
	part := &markup.Part{Text: io.NewSectionReader(shelf, start, end-start), At: at, Namespaces: tree.Namespaces, DTD: scanner.DTD}
	tree.SetTag(tag, at, scanner.DTD)
	data := source.New(e.r.Ctx, source.Config{
		Input: input.Config{Name: e.name}, Part: part, Limits: e.config.Limits, Tables: e.r.Tables, Plain: e.config.Plain, Window: e.window,
	})
	t.part, t.depth, t.consumed = part, 1, false
	if bad == nil {
		t.data, err = onlyElement(data)
	}
	if err == nil {
		err = t.editHeld(bad)
	}
	if e.scanner, t.part, t.data = scanner, nil, (scope.Value{}); !part.Kept.Load() {
		data.Close()
		shelf.Release(start, end)
	}
	return err
}

// editHeld edits an element that hold has read, or only what is in it if no rule matches.
func (t *target) editHeld(bad error) error {
	if t.undecided {
		if err := t.decide(t.data); err != nil {
			return err
		}
		if bad != nil && !t.isRecord {
			return bad
		}
	}
	if e := t.editor; t.part != nil && t.selects() && t.tree.DTD.AffectsContent() {
		return e.config.Limits.TooBig(e.name, t.part.At, "this element, which is needed whole to apply the DTD,")
	}
	if len(t.rules) > 0 {
		return t.edit(bad)
	}
	out := t.editor.r.Out
	out.Bytes(t.lead)
	out.Markup(t.tree.Tag(0))
	if err := t.children(); err != nil {
		return err
	}
	end, err := t.skip()
	out.Bytes(end)
	return err
}

// onlyElement returns the root of a source.
func onlyElement(data *source.Source) (v scope.Value, err error) {
	v, err = data.Root()
	for _, key := range [...]scope.Key{scope.KeyOf("*"), scope.IndexKey(0)} {
		if err == nil {
			v, err = v.Get(key, nil)
		}
	}
	return v, err
}

// rewind has the editor read an element on the shelf, from behind its start tag.
func (t *target) rewind() error {
	e := t.editor
	cfg := e.config
	cfg.DTD = t.part.DTD
	text := io.NewSectionReader(t.part.Text, 0, t.part.Text.Size())
	e.scanner = markup.NewScanner(window.Input{Name: e.name, Reader: text, At: t.part.At, Size: e.window, Limit: cfg.Limits.Record}, cfg)
	e.scanner.Watch(markup.Everything)
	t.consumed = false
	_, err := e.scanner.Next(0)
	return err
}
