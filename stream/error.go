package stream

import (
	"errors"
	"fmt"

	"github.com/talstream/talstream/stream/internal/fault"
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

// exported turns the errors of the inner packages into an *Error, or a join of several.
func exported(err error) error {
	switch e := err.(type) {
	case *fault.Error:
		return errorOf(e)
	case fault.List:
		all := make([]error, len(e))
		for i, one := range e {
			all[i] = exported(one)
		}
		return errors.Join(all...)
	}
	return err
}

func errorOf(e *fault.Error) *Error {
	public := &Error{
		File: e.File, Line: e.Line, Column: e.Shown().Column, Message: e.Message, Hint: e.Hint,
		Statement: e.Statement, Offset: e.Offset, Record: e.Record.Number, Err: e.Err,
	}
	if r := e.Record; r.File != "" {
		public.RecordFile, public.RecordLine, public.RecordColumn = r.File, r.Line, r.Shown().Column
	}
	return public
}
