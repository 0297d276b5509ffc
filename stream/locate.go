package stream

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/tal"
)

// failed gives an expression's fault its place and its record. Other errors pass through.
func (r *renderer) failed(el *tal.Element, e *tal.Expr, err error) error {
	f, ok := scope.At(err, e.Offset).(*scope.Fault)
	if !ok {
		return err
	}
	file, at := r.locate(el, e.Statement)
	report := statementError(f, file, at, e.Statement)
	r.describeRecord(report)
	return &failure{report, f.Type}
}

// locate returns the place of one of an element's statements.
func (r *renderer) locate(el *tal.Element, s *tal.Statement) (file string, at fault.Position) {
	switch l := r.replaying; {
	case el.Block == nil:
		for _, l := range r.lives {
			if el == &l.Element {
				l.settle()
			}
		}
		return r.opts.Name, r.Locate(el.Text, el.At, s)
	case l != nil && el.Block == l.Body.Block:
		// The Body came from a cache, and was compiled where its text first stood.
		at, first, now := r.Locate(el.Text, el.At, s), el.Block.At, l.contentAt()
		if at.Line == first.Line {
			at.Column += now.Column - first.Column
		}
		at.Line += now.Line - first.Line
		return el.Block.File, at
	}
	return el.Block.File, r.Locate(el.Text, el.At, s)
}

// describeRecord adds the record in hand to an error.
func (r *renderer) describeRecord(e *Error) {
	origin := r.record.origin()
	if r.subject != nil {
		origin = r.subject.origin()
	}
	if origin.File != "" || r.opts.Reject != nil {
		e.Record, e.RecordFile, e.RecordLine, e.RecordColumn = r.record.number, origin.File, origin.Line, origin.Column
	}
}

// inRecord adds a record's number to an error that is in one.
func inRecord(err error, number int) error {
	malformed, ok := err.(*fault.Error)
	if !ok || malformed.Record.Line == 0 {
		return err
	}
	report := exported(err).(*Error)
	report.Record, report.RecordFile = int64(number), malformed.File
	report.RecordLine, report.RecordColumn = malformed.Record.Line, malformed.Record.Column
	return report
}
