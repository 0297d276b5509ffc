package edit

import (
	"cmp"

	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/writer"
)

// write writes the element as edited, with the templates of its rules.
func (t *target) write(e *edits) (err error) {
	var actions uint
	for _, rule := range t.rules {
		if rule.Body != nil {
			actions |= 1 << rule.Action
		}
	}
	out := t.editor.r.Out
	start := out.Offset()
	if out.Bytes(t.lead); actions&(1<<tal.Before) != 0 {
		err = t.templates(tal.Before)
	}
	switch {
	case err != nil:
	case e.template != nil:
		err = t.template(e.template)
	default:
		err = t.writeElement(e, actions&(1<<tal.Prepend|1<<tal.Append) != 0 && !e.Replaced())
	}
	if actions&(1<<tal.After) != 0 && err == nil {
		err = t.templates(tal.After)
	}
	if (e.template != nil || e.Replaces()) && out.Offset() == start+int64(len(t.lead)) {
		out.Retract(start) // it was replaced by nothing, so it is dropped
	}
	return err
}

// templates renders those of the rules that have an action.
func (t *target) templates(action tal.Action) error {
	for _, rule := range t.rules {
		if rule.Body != nil && rule.Action == action {
			if err := t.template(rule); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *target) template(rule *rule) error {
	r, ours := t.editor.r, t.around()
	if rule.Action >= tal.Prepend {
		ours = t.Namespaces()
	}
	return r.Foreign(ours, rule.Inner, rule.Body.Unbound, func() error { return r.Body(rule.Body) })
}

// writeElement writes the element itself. If it grows, templates add to its content.
func (t *target) writeElement(e *edits, grows bool) (err error) {
	r, out, tag := t.editor.r, t.editor.r.Out, cmp.Or(t.declared, t.tree.Tag(t.node))
	inside := func() (err error) {
		if grows {
			err = t.templates(tal.Prepend)
		}
		if err == nil {
			err = e.WriteContent(t.children)
		}
		if grows && err == nil {
			err = t.templates(tal.Append)
		}
		return err
	}
	name, opened := t.tree.Name(t.node), (e.HasContent() || grows) && t.isEmpty()
	switch {
	case !e.HasTags():
		if outer := t.around(); outer.Within(tag, t.tree.DTD) != outer {
			return r.Dropped(outer, func(source *markup.Namespaces) *markup.Namespaces { return source.Within(tag, t.tree.DTD) }, inside)
		}
		return inside()
	case !e.SetsAttributes() && !e.Renames() && !opened:
		out.Markup(tag)
	case e.NeedsNames():
		var names writer.Names
		t.tag.Set(tag, false, false)
		name, names, err = e.WriteNamedTag(&t.tag, out.Scope(t.around()), opened)
		defer out.Leave(names)
	case !opened && !e.Renames() && !t.editor.config.Plain:
		err = e.EditTag(tag, len(name))
	default:
		t.tag.Set(tag, false, false)
		name, err = e.Name(&t.tag), e.WriteTag(&t.tag, opened)
	}
	if err == nil {
		err = inside()
	}
	if err != nil {
		return err
	}
	end, err := t.skip()
	if opened || e.Renames() && len(end) > 0 {
		out.EndTag(name)
	} else {
		out.Bytes(end)
	}
	return err
}
