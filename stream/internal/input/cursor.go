package input

import (
	"context"
	"io"
)

// Cursor reads a text that is simply a stretch of a regular file or of memory. It is a window.File.
// Like Text.Read it follows a file that grows, and leaves the reader given to Open at its end.
type Cursor struct {
	origin        *origin
	start, offset int64
}

// Cursor returns one at the start of a text that is Random, or else nil.
func (t *Text) Cursor() *Cursor {
	if _, _, ok := t.Random(); !ok {
		return nil
	}
	return &Cursor{origin: t.origin, start: t.dropped}
}

func (c *Cursor) Read(p []byte) (int, error) {
	n, err := c.ReadAt(p, c.offset)
	if c.offset += int64(n); err == io.EOF {
		c.origin.r.(io.Seeker).Seek(c.origin.base+c.start+c.offset, io.SeekStart) // all has been read, whatever this says
	}
	return n, err
}

// ReadAt may be called by any number of goroutines.
func (c *Cursor) ReadAt(p []byte, offset int64) (int, error) {
	o := c.origin
	if err := context.Cause(o.ctx); err != nil {
		return 0, err
	}
	n, err := o.at.ReadAt(p, o.base+c.start+offset)
	if n > 0 {
		o.report(c.start + offset + int64(n))
	}
	return n, o.describe(err)
}

// MoveTo says where the next Read begins.
func (c *Cursor) MoveTo(offset int64) { c.offset = offset }

// Shared returns c.
func (c *Cursor) Shared() io.ReaderAt { return c }
