package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/tal"
)

// record is the record in hand: the item of a loop, or an element under rules.
type record struct {
	active  bool
	number  int64
	loop    *scope.Loop
	subject *subject
}

func (rec *record) origin() scope.Origin {
	switch {
	case rec.loop != nil:
		return rec.loop.Origin()
	case rec.subject != nil:
		return rec.subject.origin()
	}
	return scope.Origin{}
}

// isRecordLoop reports whether the items of a loop that is about to begin are records.
func (r *renderer) isRecordLoop(el *tal.Element) (bool, error) {
	if r.rules != nil || r.record.active {
		return false, nil
	}
	if name := r.opts.Record; name != "" {
		return slices.ContainsFunc(el.Repeats, func(part tal.Repeat) bool { return part.Name.Text == name }), nil
	}
	if r.recordLoops++; r.recordLoops > 1 && r.opts.Split != nil {
		return false, optionsError("there is more than one outermost loop: name the variable of the records with --split-on")
	}
	return true, nil
}

// checkRecords makes sure, once all statements are known, that it is clear what a record is.
func (r *renderer) checkRecords() error {
	switch name := r.opts.Record; {
	case r.rules != nil || r.compiler.SawLoop || r.library.sawLoop.Load():
	case name != "":
		return optionsError("no loop has the variable %q: --split-on takes that, or a match path with a / for a plain feed", name)
	case r.opts.Split != nil:
		return optionsError("there is no loop to split on: for a plain feed, give --split-on a match path such as feed/item")
	}
	return nil
}

// renderRecord renders r.record, unless that is bad already. If records may be rejected, it
// renders all of it or nothing.
func (r *renderer) renderRecord(bad error, render func() error) error {
	r.records++
	if bad != nil {
		report, ok := exported(bad).(*Error)
		if !ok {
			return bad
		}
		report.Record = r.record.number
		return r.reject(report)
	}
	if r.opts.Reject == nil {
		return r.framed(render)
	}
	if r.worker == nil { // workers set neither
		r.env.Globals().Checkpoint()
		r.referents.Checkpoint()
	}
	f, err := r.try(func() error { return r.framed(render) })
	if f == nil {
		return err
	}
	if r.worker == nil {
		r.env.Globals().Revert()
		r.referents.Revert()
	}
	return r.reject(f.report)
}

// framed renders a record between the signals that splitting needs.
func (r *renderer) framed(render func() error) error {
	if r.opts.Split == nil {
		return render()
	}
	r.out.StartRecord()
	err := render()
	r.out.EndRecord()
	return err
}

// reject sets the record in hand aside, or returns its fault if that cannot be done.
func (r *renderer) reject(report *Error) error {
	if r.opts.Reject == nil {
		return report
	}
	origin := r.record.origin()
	switch {
	case origin.File == "": // it was computed
		origin.Raw, _ = r.record.loop.Item().Text(&r.env)
	case origin.Raw == "":
		report.Hint = "this record is too large to set aside: raise --max-record, or name the inner loop with --split-on"
		return report
	}
	r.rejected++
	rejection := Rejection{r.record.number, strings.Clone(origin.Raw), report}
	if r.worker != nil {
		r.worker.rejections = append(r.worker.rejections, rejection)
		return nil
	}
	return r.opts.Reject(rejection)
}
