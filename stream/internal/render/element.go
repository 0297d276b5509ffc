package render

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/tal"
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

// Admit runs an element's define and condition, and reports whether the element stays. The caller
// pops the locals.
func (r *Renderer) Admit(el *tal.Element) (keep bool, err error) {
	if r.current = el; el.Defines != nil {
		err = r.define(el)
	}
	if err != nil || el.Condition == nil {
		return err == nil, err
	}
	return r.test(el, el.Condition, true)
}

func (r *Renderer) define(el *tal.Element) error {
	for i := range el.Defines {
		d := &el.Defines[i]
		v, err := d.Value.Eval(&r.Env)
		switch {
		case err != nil:
			return r.failed(el, d.Value, err)
		case v.Kind() == scope.Default && !r.language.DefineBindsDefault:
		case d.Reach == tal.Local:
			r.Env.Push(d.Name, v)
		case d.Reach == tal.Global:
			r.Env.Globals().Set(d.Name.Text, v.Own())
		default:
			name, err := d.Referent.Eval(&r.Env)
			if err != nil {
				return r.failed(el, d.Referent, err)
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
	r.Out.Markup(el.Lead)
	if el.UseMacro != nil {
		if used, err := r.useMacro(el); used || err != nil {
			return err
		}
	}
	c := r.NewChange()
	err := c.Add(el)
	if err == nil {
		err = r.write(el, content, c)
	}
	c.Release()
	return err
}

func (r *Renderer) write(el *tal.Element, content Content, c *Change) error {
	if c.HasTags() {
		if err := c.WriteTag(&el.StartTag, el.Name(), c.HasContent()); err != nil {
			return err
		}
	}
	err := c.WriteContent(func() error {
		if content != nil {
			return content.Render()
		}
		return r.Body(el.Body)
	})
	if c.HasTags() && err == nil {
		err = r.writeEnd(el, content, c.HasContent())
	}
	return err
}

// writeEnd writes the end tag. If opened, an empty element gains one.
func (r *Renderer) writeEnd(el *tal.Element, content Content, opened bool) error {
	if content != nil {
		if err := content.Skip(); err != nil {
			return err
		}
	}
	if r.Out.Markup(el.End); el.Empty && opened {
		r.Out.EndTag(el.Name())
	}
	return nil
}
