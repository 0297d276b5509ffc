package stream

import (
	"errors"
	"fmt"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/tal"
)

// Error is a fault in a document, in data, or in rendering one with the other.
type Error struct {
	File         string
	Line, Column int // from 1, in characters; 0 if the fault has no place
	Message      string
	Hint         string // the likely remedy, if one is known

	// Statement is the TAL attribute that failed, if one did, and Offset the byte in it that is at fault.
	Statement string
	Offset    int

	// Record is the number of the record in hand, from 1, or 0. Its place follows, if it is known.
	Record                   int64
	RecordFile               string
	RecordLine, RecordColumn int

	// Err is the cause, if that was a failed read or a caller's function.
	Err error
}

// Error returns one line: FILE:LINE:COLUMN: what is wrong.
func (e *Error) Error() string {
	switch {
	case e.File == "":
		return e.Message
	case e.Line == 0:
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
}

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }

// failure is a failed expression: the one kind of error that tal:on-error catches.
type failure struct {
	report *Error
	kind   string
}

func (f *failure) Error() string { return f.report.Error() }

func statementError(f *scope.Fault, file string, at fault.Position, s *tal.Statement) *Error {
	e := &Error{File: file, Line: at.Line, Column: at.Column, Message: f.Message, Hint: f.Hint, Err: f.Err}
	if s != nil {
		e.Statement, e.Offset = strings.Clone(s.Text), min(max(f.Offset, 0), len(s.Text))
	}
	return e
}

// exported turns the errors of the inner packages into an *Error, or a join of several.
func exported(err error) error {
	switch e := err.(type) {
	case *failure:
		return e.report
	case *fault.Error:
		return &Error{File: e.File, Line: e.Line, Column: e.Column, Message: e.Message, Hint: e.Hint, Err: e.Err}
	case *tal.Placed:
		return statementError(e.Cause.Fault, e.File, e.Position, e.Cause.Statement)
	case faults:
		all := make([]error, len(e))
		for i, one := range e {
			all[i] = exported(one)
		}
		return errors.Join(all...)
	}
	return err
}

// faults is several errors from compiling, none of which is a join.
type faults []error

func (f faults) Error() string { return errors.Join(f...).Error() }

// allOf flattens the errors of the compiler. It returns nil if there are none.
func allOf(errs ...error) error {
	var all faults
	for _, err := range errs {
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			err = allOf(joined.Unwrap()...)
		}
		if several, ok := err.(faults); ok {
			all = append(all, several...)
		} else if err != nil {
			all = append(all, err)
		}
	}
	if all == nil {
		return nil
	}
	return all
}

// firstOf returns the first of the compiler's errors: the one at which a run stops.
func firstOf(err error) error {
	if all, ok := allOf(err).(faults); ok {
		return all[0]
	}
	return nil
}

// usageError is an ErrOptions with a message of its own.
type usageError string

func optionsError(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func (e usageError) Error() string { return string(e) }
func (e usageError) Unwrap() error { return ErrOptions }
