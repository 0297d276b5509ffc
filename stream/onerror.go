package stream

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// guarded runs an element that has on-error.
func (r *renderer) guarded(el *tal.Element, l *live) error {
	f, err := r.try(func() error {
		if err := r.define(el); err != nil {
			return err
		}
		return r.conditional(el, l)
	})
	if f == nil {
		return err
	}
	void := r.HTML && markup.IsVoid(el.Name())
	if r.out.Buf = append(r.out.Buf, el.Lead...); !el.Own {
		r.out.Buf = el.AppendPlain(r.out.Buf, !void)
	}
	if err := r.writeCaught(el, f); err != nil || el.Own || void {
		return err
	}
	return r.writeEnd(el, l, true)
}

// try calls render. If an expression fails, it takes back the output and returns the failure.
func (r *renderer) try(render func() error) (*failure, error) {
	mark := r.out.Hold()
	err := render()
	if err == nil {
		return nil, r.out.Release()
	}
	lost := r.out.Rollback(mark)
	if f, ok := err.(*failure); ok {
		if err = lost; err == nil {
			return f, nil
		}
	}
	return nil, err
}

// writeCaught writes the value of an element's on-error.
func (r *renderer) writeCaught(el *tal.Element, f *failure) error {
	var info scope.Members
	info.Set("type", scope.StringOf(f.kind))
	info.Set("value", scope.StringOf(f.report.Message))
	info.Set("lineno", scope.IntOf(int64(f.report.Line)))
	info.Set("offset", scope.IntOf(int64(f.report.Column)))
	r.unrepeatable++
	outer := r.caught
	r.current, r.caught = el, info.Object()
	defer func() { r.caught = outer }()
	var in insertion
	if err := r.prepare(&in, el, el.OnError); err != nil {
		return err
	}
	return r.insert(&in, nil)
}

// goesOn reports whether the run can go on after an element that ended in err. Then the rest of the
// element must be read past, as whoever catches a failure goes on from an end further out.
func (r *renderer) goesOn(err error) bool {
	_, catchable := err.(*failure)
	return err == nil || catchable && r.out.Held()
}
