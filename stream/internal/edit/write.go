package edit

import "github.com/talstream/talstream/stream/internal/tal"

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
		err = t.editor.r.Body(e.template.Body)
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
			if err := t.editor.r.Body(rule.Body); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeElement writes the element itself. If it grows, templates add to its content.
func (t *target) writeElement(e *edits, grows bool) (err error) {
	out := t.editor.r.Out
	name, opened := e.rename, (e.HasContent() || grows) && t.isEmpty()
	if name == "" {
		name = t.tree.Name(t.node)
	}
	switch tag := t.tree.Tag(t.node); {
	case !e.HasTags():
	case !e.SetsAttributes() && e.rename == "" && !opened:
		out.Markup(tag)
	default:
		t.tag.Set(tag, false, false)
		err = e.WriteTag(&t.tag, name, opened)
	}
	if grows && err == nil {
		err = t.templates(tal.Prepend)
	}
	if err == nil {
		err = e.WriteContent(t.children)
	}
	if grows && err == nil {
		err = t.templates(tal.Append)
	}
	if !e.HasTags() || err != nil {
		return err
	}
	end, err := t.skip()
	if opened || e.rename != "" && len(end) > 0 {
		out.EndTag(name)
	} else {
		out.Bytes(end)
	}
	return err
}
