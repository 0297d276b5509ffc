package render

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Content is the content of an element that is still being read.
type Content interface {
	// Capture reads it. Then either the element has a Body, or Render can be called any number of times.
	Capture() error
	// Render writes it, and runs its statements.
	Render() error
	// Skip reads past what is left of it, and sets the element's End.
	Skip() error
}

// Body renders compiled content.
func (r *Renderer) Body(body *tal.Body) error {
	for i := 0; i < len(body.Ops); i++ {
		if op := &body.Ops[i]; op.Run != nil && r.Shortcut(op.Run) {
			i += op.Run.Ops - 1
		} else {
			r.Out.Join(op.Text)
			if err := r.Element(op.Element, nil); err != nil {
				return err
			}
		}
		if err := r.Out.Spill(); err != nil {
			return err
		}
	}
	r.Out.Join(body.Tail)
	return nil
}

// Element runs the statements of an element, in the order that the language gives them.
func (r *Renderer) Element(el *tal.Element, content Content) (err error) {
	if el.DefineSlot != "" {
		if fill, in := r.call.Fill(el.DefineSlot, &r.language.Dialect); fill != nil {
			return r.fillSlot(el, fill, in)
		}
	}
	if el.Unbound != nil && el.DefineMacro != "" {
		outer, _ := r.Namespaces(el)
		r.CheckBound(el.Unbound, r.Out.Scope(outer).Output, outer)
	}
	mark := r.Env.Mark()
	for i := range el.Literals {
		r.Env.Push(el.Literals[i].Name, el.Literals[i].Value)
	}
	if el.OnError != nil {
		err = r.guarded(el, content)
	} else {
		err = r.unguarded(el, content)
	}
	r.Env.Pop(mark)
	return err
}

func (r *Renderer) unguarded(el *tal.Element, content Content) error {
	switch keep, err := r.Admit(el); {
	case !keep:
		return err
	case el.Repeats == nil:
		return r.instance(el, content)
	case el.Uncounted && r.record.active:
		if done, err := r.repeatUncounted(el); done {
			return err
		}
	}
	return (&loop{Renderer: r, el: el, content: content}).run()
}

// Admit runs an element's define, case and condition, and reports whether the element stays. The caller
// pops the locals.
func (r *Renderer) Admit(el *tal.Element) (keep bool, err error) {
	if r.current = el; el.Defines != nil {
		err = r.define(el)
	}
	if err == nil && el.Case != nil {
		if keep, err = r.matches(el); !keep {
			return false, err
		}
	}
	if err != nil || el.Condition == nil {
		return err == nil, err
	}
	if keep, err = r.test(el, el.Condition, true); err == nil && (r.audit.watching || !r.record.active) {
		r.noteCondition(el, keep)
	}
	return keep, err
}

func (r *Renderer) define(el *tal.Element) error {
	for i := range el.Defines {
		d := &el.Defines[i]
		v, err := d.Value.Eval(&r.Env)
		switch {
		case err != nil:
			return r.failed(el, d.Value, err)
		case v.Kind() == scope.Default && !r.language.DefineBindsDefault:
		case r.inShard && d.Reach == tal.Global:
			return r.InOrder("global", d.Name.Text)
		case d.Names != nil:
			if err := r.unpack(d.Reach, d.Names, v); err != nil {
				return r.failed(el, d.Value, err)
			}
		case d.Reach != tal.Referent:
			r.bind(d.Reach, d.Name, v)
		default:
			name, err := d.Referent.Eval(&r.Env)
			if err != nil {
				return r.failed(el, d.Referent, err)
			}
			if err := r.InOrder("referent", name.Str()); err != nil {
				return err
			}
			r.referents.Set(name.Str(), v.Own())
		}
	}
	return nil
}

// test returns the truth of an expression, which is ifDefault for default.
func (r *Renderer) test(el *tal.Element, e *tal.Expr, ifDefault bool) (is bool, err error) {
	v, err := e.Test(&r.Env)
	switch {
	case err != nil:
	case v.Kind() == scope.Default:
		return ifDefault, nil
	default:
		if is, err = v.Truth(&r.Env); err == nil {
			return is, nil
		}
	}
	return false, r.failed(el, e, err)
}

// instance writes the element once.
func (r *Renderer) instance(el *tal.Element, content Content) error {
	r.current = el
	if s := el.Shortcut; s != nil && r.Shortcut(s) {
		if !s.Children {
			return nil
		}
		err := r.Body(el.Body)
		if err == nil && !el.NoTags {
			r.Out.Markup(el.End)
		}
		return err
	}
	if el.Switch != nil {
		return r.switched(el, content)
	}
	return r.general(el, content)
}

// general is instance without the short cut.
func (r *Renderer) general(el *tal.Element, content Content) error {
	r.current = el
	r.Out.Markup(el.Lead)
	if el.UseMacro != nil {
		if used, err := r.useMacro(el); used || err != nil {
			return err
		}
	}
	c := r.NewChange()
	c.element = el
	err := c.Add(el)
	if err == nil {
		err = r.write(el, content, c)
	}
	c.Release()
	return err
}

func (r *Renderer) write(el *tal.Element, content Content, c *Change) (err error) {
	inside := func() error {
		return c.WriteContent(func() error {
			if content != nil {
				return content.Render()
			}
			return r.Body(el.Body)
		})
	}
	var name string
	switch {
	case !c.HasTags() && el.Declares:
		return r.dropped(el, inside)
	case !c.HasTags():
		return inside()
	case c.NeedsNames():
		outer, _ := r.Namespaces(el)
		var names writer.Names
		name, names, err = c.WriteNamedTag(&el.StartTag, r.Out.Scope(outer), c.HasContent())
		defer r.Out.Leave(names)
	default:
		name, err = c.Name(&el.StartTag), c.WriteTag(&el.StartTag, c.HasContent())
	}
	if err == nil {
		err = inside()
	}
	if err != nil {
		return err
	}
	return r.writeEnd(el, content, name, c.HasContent())
}

// writeEnd writes the end tag, under a name. If opened, an empty element gains one.
func (r *Renderer) writeEnd(el *tal.Element, content Content, name string, opened bool) error {
	if content != nil {
		if err := content.Skip(); err != nil {
			return err
		}
	}
	switch {
	case el.Tag == nil || name == el.Name():
		if r.Out.Markup(el.End); el.Empty && opened {
			r.Out.EndTag(name)
		}
	case r.language.HTML && !markup.IsVoid(name), !r.language.HTML && (opened || !el.Empty):
		r.Out.EndTag(name)
	}
	return nil
}
