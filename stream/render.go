package stream

import (
	"io"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/output"
	"github.com/talstream/talstream/stream/internal/tal"
)

// renderer runs statements, on one goroutine.
//
// An element's content is either compiled, or live: still in a tokenizer. The methods that run an
// element take a *live for the second case and nil for the first, and differ in nothing else.
type renderer struct {
	*run
	*tal.Language
	library *library
	env     scope.Env
	out     *output.Buffer
	situation

	compiler tal.Compiler
	document *reader // nil if the main file is compiled
	spare    []*live
	workers  []*renderer
	worker   *worker // nil on the main goroutine
	editor
	lookahead
	recollection

	assigned  []assigned // a stack: each element's are on top until its tag is written
	scratch   []byte
	fragments markup.Scanner
	ticks     int

	referents         *scope.Members
	records, rejected int64
	recordLoops       int // how many have begun
	warnings          []*Error

	checking bool    // faults are collected, and do not stop the reading
	faults   []error // so collected
}

// situation is where in the template a renderer is. A worker starts from a copy.
type situation struct {
	current   *tal.Element
	lives     []*live
	replaying *live // the owner of the cached Body that is running
	macro     *macroFrame
	call      *tal.Call
	record    record
	caught    scope.Value
	nullLoops []string
}

const bufferSize = 128 << 10

func (x *run) newRenderer(lib *library, sink io.Writer) *renderer {
	r := &renderer{run: x, Language: lib.Language, library: lib, referents: new(scope.Members)}
	r.out = output.NewBuffer(sink, bufferSize, x.opts.TempDir)
	r.env.Shared, r.env.Host, r.compiler = &x.shared, r, lib.newCompiler()
	return r
}

func (r *renderer) close() {
	r.out.Close()
	for _, w := range r.workers {
		w.close()
	}
	for _, l := range r.spare {
		l.spool.Close()
	}
	for _, s := range r.passed {
		s.Close()
	}
}

// idle is called before waiting for input. While there are workers, each flushes for itself.
func (r *renderer) idle() {
	if !r.sharing.Load() {
		r.out.Flush() // an error stays in the buffer
	}
}

// tick passes on output, and now and then sees whether the run was cancelled.
func (r *renderer) tick() error {
	if r.ticks++; r.ticks%1024 == 0 {
		if err := r.env.Err(); err != nil {
			return err
		}
	}
	return r.out.Spill()
}

func (r *renderer) literal(l *tal.Literal) {
	text := l.Text
	if l.Seam {
		text = text[r.out.Seam(text):]
	}
	r.out.Buf = append(r.out.Buf, text...)
}

// body renders compiled content.
func (r *renderer) body(body *tal.Body) error {
	for i := 0; i < len(body.Ops); i++ {
		if op := &body.Ops[i]; op.Run != nil && r.shortcut(op.Run) {
			i += op.Run.Ops - 1
		} else {
			r.literal(&op.Literal)
			if err := r.element(op.Element, nil); err != nil {
				return err
			}
		}
		if err := r.out.Spill(); err != nil {
			return err
		}
	}
	r.literal(&body.Tail)
	return nil
}

// element runs the statements of an element, in the order that the language gives them.
func (r *renderer) element(el *tal.Element, l *live) (err error) {
	if el.DefineSlot != "" {
		if fill, in := r.call.Fill(el.DefineSlot, &r.Dialect); fill != nil {
			return r.fill(el, fill, in)
		}
	}
	r.current = el
	if el.Defines == nil && el.OnError == nil {
		return r.conditional(el, l)
	}
	mark := r.env.Mark()
	if el.OnError != nil {
		err = r.guarded(el, l)
	} else if err = r.define(el); err == nil {
		err = r.conditional(el, l)
	}
	r.env.Pop(mark)
	return err
}

func (r *renderer) define(el *tal.Element) error {
	for i := range el.Defines {
		d := &el.Defines[i]
		v, err := d.Value.Eval(&r.env)
		switch {
		case err != nil:
			return r.failed(el, d.Value, err)
		case v.Kind() == scope.Default && !r.DefineBindsDefault:
		case d.Reach == tal.Local:
			r.env.Push(d.Name, v)
		case d.Reach == tal.Global:
			r.env.Globals().Set(d.Name.Text, v.Own())
		default:
			name, err := d.Referent.Eval(&r.env)
			if err != nil {
				return r.failed(el, d.Referent, err)
			}
			r.referents.Set(name.Str(), v.Own())
		}
	}
	return nil
}

// test returns the truth of an expression, which is ifDefault for default.
func (r *renderer) test(el *tal.Element, e *tal.Expr, ifDefault bool) (is bool, err error) {
	v, err := e.Test(&r.env)
	switch {
	case err != nil:
	case v.Kind() == scope.Default:
		return ifDefault, nil
	default:
		if is, err = v.Truth(&r.env); err == nil {
			return is, nil
		}
	}
	return false, r.failed(el, e, err)
}

func (r *renderer) conditional(el *tal.Element, l *live) error {
	if el.Condition != nil {
		if keep, err := r.test(el, el.Condition, true); !keep {
			return err
		}
	}
	if el.Repeats != nil {
		if el.Uncounted && r.record.active {
			if done, err := r.repeatUncounted(el); done {
				return err
			}
		}
		return r.repeat(&repetition{el: el, live: l})
	}
	return r.instance(el, l)
}

// instance writes the element once.
func (r *renderer) instance(el *tal.Element, l *live) error {
	r.current = el
	if s := el.Shortcut; s != nil && r.shortcut(s) {
		if !s.Children {
			return nil
		}
		err := r.body(el.Body)
		if err == nil && !el.NoTags {
			r.out.Buf = append(r.out.Buf, el.End...)
		}
		return err
	}
	r.out.Buf = append(r.out.Buf, el.Lead...)
	if el.UseMacro != nil {
		if used, err := r.useMacro(el); used || err != nil {
			return err
		}
	}
	c := change{assigned: len(r.assigned)}
	err := r.evaluate(el, &c)
	if err == nil {
		err = r.writeElement(el, l, &c)
	}
	r.assigned = r.assigned[:c.assigned]
	return err
}

// change is what content, replace, attributes and omit-tag came to.
type change struct {
	content  insertion // has no Insert if the children stay
	replace  bool
	omit     bool
	assigned int // where the attributes begin in renderer.assigned
}

// evaluate adds the statements of el to c.
func (r *renderer) evaluate(el *tal.Element, c *change) (err error) {
	if el.Content != nil {
		var in insertion
		if err := r.prepare(&in, el, el.Content); err != nil {
			return err
		}
		if in.value.Kind() != scope.Default || in.Referent != nil {
			c.content = in
		}
		c.replace = c.replace || el.Replace
	}
	if c.replace && !(r.AttributesOnReplace && c.content.isMarkup()) {
		return nil
	}
	for i := range el.Attributes {
		if err := r.assign(el, &el.Attributes[i], c.assigned); err != nil {
			return err
		}
	}
	omit := el.NoTags
	if el.OmitTag != nil && !omit {
		omit, err = r.test(el, el.OmitTag, r.DefaultOmitsTag)
	}
	c.omit = c.omit || omit
	return err
}

func (r *renderer) writeElement(el *tal.Element, l *live, c *change) (err error) {
	tags, set, replaced := !c.omit && !c.replace, r.assigned[c.assigned:], c.content.Insert != nil
	if tags {
		if err := r.writeTag(&el.Tag, el.Name(), set, replaced); err != nil {
			return err
		}
	}
	switch {
	case c.content.keepsChildren():
		err = r.aroundChildren(&c.content, func() error { return r.children(el, l) })
	case c.replace && replaced:
		return r.insert(&c.content, set)
	case replaced:
		err = r.insert(&c.content, nil)
	default:
		err = r.children(el, l)
	}
	if tags && err == nil {
		err = r.writeEnd(el, l, replaced)
	}
	return err
}

func (r *renderer) children(el *tal.Element, l *live) error {
	if l != nil {
		return r.liveContent(l)
	}
	return r.body(el.Body)
}

// writeEnd writes the end tag. If opened, an empty element gains one.
func (r *renderer) writeEnd(el *tal.Element, l *live, opened bool) error {
	if l != nil {
		if err := r.skip(l); err != nil {
			return err
		}
	}
	if r.out.Buf = append(r.out.Buf, el.End...); el.Empty && opened {
		r.writeEndTag(el.Name())
	}
	return nil
}
