package render

import (
	"errors"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/tal"
)

// failed gives an expression's fault its place and its record. Other errors pass through.
func (r *Renderer) failed(el *tal.Element, e *tal.Expr, err error) error {
	f, ok := err.(*scope.Fault)
	if !ok {
		return err
	}
	if len(el.Literals) > 0 {
		if e, f, err = r.asWritten(el, e, f); err != nil {
			return err
		}
	}
	f = scope.At(f, e.Offset).(*scope.Fault)
	file, at := r.locate(el, e.Statement)
	report := tal.Describe(f, e.Statement, file, at)
	report.Exception, report.Record = f.Type, r.recordInHand()
	return report
}

// asWritten turns the fault of a pattern's expression into that of the element's own.
func (r *Renderer) asWritten(el *tal.Element, e *tal.Expr, f *scope.Fault) (*tal.Expr, *scope.Fault, error) {
	exact, err := r.Compiler.Exact(el, e)
	if err != nil {
		bad, _ := errors.AsType[*tal.Error](err)
		file, at := r.locate(el, bad.Statement)
		return nil, nil, tal.Describe(bad.Fault, bad.Statement, file, at)
	}
	if f.Offset >= 0 { // it arose in evaluating, and not in writing the value
		if _, err := exact.Eval(&r.Env); errors.As(err, &f) {
			return exact, f, nil
		}
		moved := *f
		moved.Offset = -1
		f = &moved
	}
	return exact, f, nil
}

// locate returns the place of one of an element's statements.
func (r *Renderer) locate(el *tal.Element, s *tal.Statement) (file string, at fault.Position) {
	if file = r.Library.Main.Name; el.Block != nil {
		file = el.Block.File
	}
	if r.Template != nil && el != keysElement {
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
	if !ok || malformed.Record.Line == 0 || malformed.Record.Number > 0 {
		return err
	}
	report := *malformed
	report.Record.Number, report.Record.File = int64(number), malformed.File
	return &report
}

// inRecordAt is inRecord for a record that is read while it is rendered, if the error is in that one.
func inRecordAt(err error, source Located, number int64) error {
	if malformed, ok := err.(*fault.Error); ok && malformed.Record.Line > 0 && malformed.Record.Number == 0 {
		if at := source.Origin(); at.File == malformed.File && at.Line == malformed.Record.Line && at.Column == malformed.Record.Column {
			return inRecord(err, int(number))
		}
	}
	return err
}
