package records

import (
	"bytes"
	"io"
	"strconv"

	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/writer"
)

// counts is an io.Writer that puts numbers in the place of the signals RecordCount and PartNumber.
// While the number of records is unknown, all from the first RecordCount on waits for fill.
type counts struct {
	to            io.Writer
	expected      bool // if not, nothing is searched for the signals
	records, part int64
	waiting       spool.Spool
	buffer        []byte
}

const unknown = -1

func (c *counts) Write(p []byte) (int, error) {
	if !c.expected {
		return c.to.Write(p)
	}
	if c.waiting.Size() == 0 && !hasCounts(p) {
		return c.to.Write(p)
	}
	ready := len(p)
	if c.records == unknown {
		if c.waiting.Size() > 0 {
			return c.waiting.Write(p)
		}
		if i := bytes.IndexByte(p, writer.RecordCount); i >= 0 {
			ready = i
		}
		if _, err := c.waiting.Write(p[ready:]); err != nil {
			return 0, err
		}
	}
	_, err := c.to.Write(c.replace(p[:ready]))
	return len(p), err
}

func hasCounts(p []byte) bool {
	return bytes.IndexByte(p, writer.RecordCount) >= 0 || bytes.IndexByte(p, writer.PartNumber) >= 0
}

func (c *counts) replace(p []byte) []byte {
	if !hasCounts(p) {
		return p
	}
	c.buffer = c.buffer[:0]
	for _, b := range p {
		switch b {
		case writer.RecordCount:
			c.buffer = strconv.AppendInt(c.buffer, c.records, 10)
		case writer.PartNumber:
			c.buffer = strconv.AppendInt(c.buffer, c.part, 10)
		default:
			c.buffer = append(c.buffer, b)
		}
	}
	return c.buffer
}

// fill writes what has been waiting for the number of records.
func (c *counts) fill(records int64) (err error) {
	if c.records = records; c.waiting.Size() > 0 {
		_, err = io.Copy(c, c.waiting.Reader())
	}
	return err
}
