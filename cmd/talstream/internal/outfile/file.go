package outfile

import (
	"errors"
	"fmt"
	"io"
)

// Error is a failure to write a file. It names the file that the user asked for, not the temporary one.
type Error struct {
	name, verb string
	cause      error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: cannot %s: %v", e.name, e.verb, e.cause) }

// Unwrap returns the operating system's error.
func (e *Error) Unwrap() error { return e.cause }

func failure(name, verb string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &Error{name, verb, err}
}

// file gives the errors of a writer their name.
type file struct {
	name   string
	w      io.Writer
	closer io.Closer // nil for a standard stream, which stays open
}

func (f *file) Write(p []byte) (int, error) {
	n, err := f.w.Write(p)
	return n, failure(f.name, "write", err)
}

func (f *file) Close() error {
	if f.closer == nil {
		return nil
	}
	return failure(f.name, "write", f.closer.Close())
}
