// Package records deals with records once they are rendered: it counts them, sets the bad ones
// aside, and cuts the output into parts between them.
package records

import (
	"io"

	"github.com/talstream/talstream/stream/internal/fault"
)

// Rejection is a record that was left out. Its number is in the error.
type Rejection struct {
	Text *io.SectionReader // as it was in the input; if it is large, it is good only while it is logged
	Err  *fault.Error
}

// Counts is how many records have met each fate.
type Counts struct{ Read, Rejected, Written int64 }

// Add adds other to c.
func (c *Counts) Add(other Counts) {
	c.Read += other.Read
	c.Rejected += other.Rejected
	c.Written += other.Written
}

// Since returns what has been added to c since it was earlier.
func (c *Counts) Since(earlier Counts) Counts {
	return Counts{c.Read - earlier.Read, c.Rejected - earlier.Rejected, c.Written - earlier.Written}
}

// Tally accounts for the records of one goroutine.
type Tally struct {
	Counts
	// Log is given each rejection at once. A worker has none, and keeps them for Absorb.
	Log     func(Rejection) error
	pending []Rejection
}

// Reject sets a record aside.
func (t *Tally) Reject(r Rejection) error {
	if t.Rejected++; t.Log != nil {
		return t.Log(r)
	}
	t.pending = append(t.pending, r)
	return nil
}

// Absorb takes over from a worker, and empties its Tally. The worker's numbers count from base.
func (t *Tally) Absorb(worker *Tally, base int64) (err error) {
	for _, r := range worker.pending {
		if r.Err.Record.Number += base; err == nil {
			err = t.Log(r)
		}
	}
	t.Add(worker.Counts)
	*worker = Tally{}
	return err
}
