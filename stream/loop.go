package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/tal"
)

// repetition is one run of a tal:repeat.
type repetition struct {
	el      *tal.Element
	live    *live
	rule    func() error // for a rule, what is repeated in place of the element
	slot    int          // of the first variable
	records bool         // the items are records
}

var noItems = scope.ListOf(nil)

func (r *renderer) once(p *repetition) error {
	if p.rule != nil {
		return p.rule()
	}
	return r.instance(p.el, p.live)
}

// repeat renders an element once for each item of its loops.
func (r *renderer) repeat(p *repetition) (err error) {
	el := p.el
	values, unbound := make([]scope.Value, 0, 4), 0
	for i := range el.Repeats {
		v, err := r.items(el, &el.Repeats[i])
		if err != nil {
			return err
		}
		if v.Kind() == scope.Default || v.Kind() == scope.Null && r.NullRepeatsOnce {
			unbound++
		}
		values = append(values, v)
	}
	if unbound == len(values) {
		return r.repeatUnbound(p, values)
	}

	p.slot = r.env.Mark()
	if p.records, err = r.isRecordLoop(el); err != nil {
		return err
	}
	loops := make([]*scope.Loop, 0, 4)
	for i := 0; i < len(values) && err == nil; i++ {
		v, part := values[i], &el.Repeats[i]
		if !v.Iterable() {
			v = noItems
		}
		var loop *scope.Loop
		if loop, err = r.env.Begin(part.Name, v, part.Reversed, r.Loops); err != nil {
			err = r.failed(el, part.Items, err)
		}
		r.env.Push(part.Name, scope.Value{})
		loops = append(loops, loop)
	}
	if err == nil {
		err = r.iterate(p, loops)
	}
	for range loops {
		r.env.End()
	}
	r.env.Pop(p.slot)
	return err
}

// items evaluates what a loop goes over.
func (r *renderer) items(el *tal.Element, part *tal.Repeat) (scope.Value, error) {
	v, err := part.Items.Items(&r.env)
	switch {
	case err != nil:
	case v.Kind() == scope.Missing:
		r.warnOfNoRecords(el, part.Items)
	case !v.Iterable() && v.Kind() > scope.Default:
		f := scope.Faultf("TypeError", "cannot repeat over %s", v.Kind())
		if err = f; v.Kind() >= scope.Int && v.Kind() <= scope.Number {
			f.Hint = "to count, use python:range(n)"
		}
	}
	if err != nil {
		return v, r.failed(el, part.Items, err)
	}
	return v, nil
}

func (r *renderer) repeatUnbound(p *repetition, values []scope.Value) error {
	outer := r.nullLoops
	for i, v := range values {
		if v.Kind() == scope.Null {
			r.nullLoops = append(slices.Clip(r.nullLoops), p.el.Repeats[i].Name.Text)
		}
	}
	err := r.once(p)
	r.nullLoops = outer
	return err
}

// warnOfNoRecords says what an XML document has instead of the records that a loop looked for.
func (r *renderer) warnOfNoRecords(el *tal.Element, items *tal.Expr) {
	const maxWarnings = 20
	if r.rules != nil || r.env.Running("") || len(r.warnings) >= maxWarnings {
		return
	}
	r.unrepeatable++
	_, err := items.Eval(&r.env)
	f, ok := r.failed(el, items, err).(*failure)
	if !ok {
		return
	}
	f.report.Message = "the loop found no records: " + f.report.Message
	if !slices.ContainsFunc(r.warnings, func(w *Error) bool { return *w == *f.report }) {
		r.warnings = append(r.warnings, f.report)
	}
}

// iterate runs loops that have begun.
func (r *renderer) iterate(p *repetition, loops []*scope.Loop) error {
	for batches := 0; ; {
		if first := loops[0]; first.Streamed() && first.AtBatchEnd() {
			// Starting workers pays only if the data goes on.
			if batches++; batches > 2 && r.canShare(p, loops) {
				if err := r.shareLoop(p, first); err != nil {
					return err
				}
				batches = 0
			}
		}
		more, bad, err := r.advance(p, loops)
		if !more || err != nil {
			return err
		}
		if p.live != nil {
			err = r.capture(p.live, false)
		}
		switch {
		case err != nil:
		case p.records:
			r.record.active, r.record.number, r.record.loop = true, int64(loops[0].Record()), loops[0]
			err = r.renderRecord(bad, func() error { return r.once(p) })
			r.record = record{}
		case bad != nil:
			err = bad
		default:
			err = r.once(p)
		}
		if err == nil {
			err = r.tick()
		}
		if err != nil {
			return err
		}
	}
}

// advance moves every loop to its next item, which may be a bad record.
func (r *renderer) advance(p *repetition, loops []*scope.Loop) (more bool, bad, _ error) {
	for i, loop := range loops {
		item, isBad, err := loop.Advance(&r.env)
		switch has := item.Kind() != scope.Missing || isBad; {
		case isBad && bad == nil:
			bad = err
			fallthrough
		case err == nil || isBad:
			if i > 0 && has != more {
				return false, nil, r.unequal(p.el, loops, i, has)
			}
			more = has
		default:
			return false, nil, r.failed(p.el, p.el.Repeats[i].Items, inRecord(err, loop.Index()+2))
		}
		r.env.Set(p.slot+i, item)
	}
	return more, bad, nil
}

// unequal describes parallel loops of which one has ended: the first if other goes on, or else other.
func (r *renderer) unequal(el *tal.Element, loops []*scope.Loop, other int, goesOn bool) error {
	short, long := other, 0
	if goesOn {
		short, long = 0, other
	}
	describe := func(i int) string {
		part := el.Repeats[i]
		source, _, _ := strings.Cut(strings.TrimSuffix(part.Items.Statement.Text[part.Items.Offset:], `"`), ";")
		return part.Name.Text + " (" + strings.TrimSpace(source) + ")"
	}
	return r.failed(el, el.Repeats[short].Items, scope.Faultf("ValueError",
		"parallel loops differ in size: %s ends after %d, and %s goes on", describe(short), loops[short].Index()+1, describe(long)))
}

// canShare reports whether the items of a loop are independent, so that workers can render them.
func (r *renderer) canShare(p *repetition, loops []*scope.Loop) bool {
	body := p.el.Body
	if r.opts.Jobs == 1 || r.worker != nil || r.rules != nil || len(loops) > 1 || body == nil || body.Ordered || p.el.Ordered {
		return false
	}
	return !slices.ContainsFunc(append(p.el.Unpositional(), body.Unpositional...), r.env.Running)
}

// shareLoop has workers render the batches of a loop, up to its end or to an item that is streamed.
func (r *renderer) shareLoop(p *repetition, loop *scope.Loop) error {
	cursor, next, shared := loop.Cursor(), loop.Index()+1, *p
	var streamed scope.Batch
	err := r.share(func(w *renderer) task {
		var batch scope.Batch
		var first int
		fork := w.env.Fork(loop)
		return task{
			take: func() (ok bool, err error) {
				if batch, err = cursor.Fill(batch); batch == nil {
					return false, inRecord(err, next+1)
				}
				if batch.Streamed() {
					streamed = batch
					return false, nil
				}
				first, next = next, next+batch.Len()
				return true, nil
			},
			render: func() error {
				fork.Resume(batch, first)
				return w.iterate(&shared, []*scope.Loop{fork})
			},
		}
	})
	loop.Resume(streamed, next)
	return err
}
