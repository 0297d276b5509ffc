package render

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/tal"
)

// failed gives an expression's fault its place and its record. Other errors pass through.
func (r *Renderer) failed(el *tal.Element, e *tal.Expr, err error) error {
	f, ok := scope.At(err, e.Offset).(*scope.Fault)
	if !ok {
		return err
	}
	file, at := r.locate(el, e.Statement)
	report := tal.Describe(f, e.Statement, file, at)
	report.Exception, report.Record = f.Type, r.recordInHand()
	return report
}

// locate returns the place of one of an element's statements.
func (r *Renderer) locate(el *tal.Element, s *tal.Statement) (file string, at fault.Position) {
	if file = r.Library.Main.Name; el.Block != nil {
		file = el.Block.File
	}
	if r.Template != nil {
		return file, r.Template.Locate(el, s)
	}
	return file, r.language.Locate(el.Text, el.At, s)
}

// recordInHand identifies the record for a message. Under rules, its place is that of the innermost match.
func (r *Renderer) recordInHand() fault.Record {
	var origin scope.Origin
	if r.Feed != nil {
		origin = r.Feed.Matched().Origin()
	} else if r.record.active {
		origin = r.record.source.Origin()
	}
	if origin.File == "" && r.Reject == nil {
		return fault.Record{}
	}
	return fault.Record{Number: r.record.number, File: origin.File, Position: fault.Position{Line: origin.Line, Column: origin.Column}}
}

// inRecord adds a record's number to an error in reading it.
func inRecord(err error, number int) error {
	malformed, ok := err.(*fault.Error)
	if !ok || malformed.Record.Line == 0 {
		return err
	}
	report := *malformed
	report.Record.Number, report.Record.File = int64(number), malformed.File
	return &report
}
