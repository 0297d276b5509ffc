package records

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Splitter cuts output into complete documents. Every part needs all that surrounds the records,
// of which the end comes last, so everything waits in spools until Cut.
type Splitter struct {
	MaxRecords, MaxBytes int64 // 0 is no limit
	// Encode converts a whole document, or a piece of one, to the output's charset.
	Encode func(w io.Writer, piece bool) io.WriteCloser

	frame, records, index spool.Spool
	inRecord              bool
	start                 int64 // of the current record in records
	blank                 bool  // it has nothing but blank space so far
	lastEnd               int64 // the size of the frame when the last record ended, or -1
}

// entry describes a record.
type entry struct {
	at   int64 // where in the frame it goes
	size int64
}

const entrySize = 16

// NewSplitter returns a Splitter whose spools are in tempDir.
func NewSplitter(tempDir string) *Splitter {
	s := &Splitter{lastEnd: -1}
	s.frame.Dir, s.records.Dir, s.index.Dir = tempDir, tempDir, tempDir
	return s
}

// Close gives back the spools.
func (s *Splitter) Close() {
	s.frame.Close()
	s.records.Close()
	s.index.Close()
}

func (s *Splitter) Write(p []byte) (n int, err error) {
	for n = len(p); len(p) > 0 && err == nil; {
		to, signal, then := &s.frame, byte(writer.RecordStart), s.startRecord
		if s.inRecord {
			to, signal, then = &s.records, writer.RecordEnd, s.endRecord
		}
		text, rest, found := bytes.Cut(p, []byte{signal})
		s.blank = s.blank && len(bytes.TrimLeft(text, " \t\r\n")) == 0
		if _, err = to.Write(text); err == nil && found {
			err = then()
		}
		p = rest
	}
	return n, err
}

// longestFiller bounds the blank space and comments between two records that go with the second.
const longestFiller = 64 << 10

func (s *Splitter) startRecord() error {
	s.inRecord, s.blank, s.start = true, true, s.records.Size()
	if gap := s.frame.Size() - s.lastEnd; s.lastEnd >= 0 && gap > 0 && gap <= longestFiller {
		text := make([]byte, gap)
		if _, err := s.frame.ReadAt(text, s.lastEnd); err != nil {
			return err
		}
		if markup.IsFiller(borrow.String(text)) {
			s.frame.Truncate(s.lastEnd)
			_, err := s.records.Write(text)
			return err
		}
	}
	return nil
}

func (s *Splitter) endRecord() error {
	if s.inRecord, s.lastEnd = false, s.frame.Size(); s.blank {
		s.records.Truncate(s.start) // the template dropped it
		return nil
	}
	var e [entrySize]byte
	binary.LittleEndian.PutUint64(e[:], uint64(s.frame.Size()))
	binary.LittleEndian.PutUint64(e[8:], uint64(s.records.Size()-s.start))
	_, err := s.index.Write(e[:])
	return err
}

// entries reads the index in order.
type entries struct {
	*bufio.Reader
	buffer [entrySize]byte
}

func (r *entries) next() (e entry, err error) {
	_, err = io.ReadFull(r, r.buffer[:])
	return entry{int64(binary.LittleEndian.Uint64(r.buffer[:])), int64(binary.LittleEndian.Uint64(r.buffer[8:]))}, err
}

func reader(s *spool.Spool) *bufio.Reader { return bufio.NewReaderSize(s.Reader(), 64<<10) }

func copyN(w io.Writer, r *bufio.Reader, n int64) error {
	for n > 0 {
		b, err := r.Peek(int(min(n, int64(r.Size()))))
		if err == nil {
			_, err = w.Write(b)
		}
		if err != nil {
			return err
		}
		r.Discard(len(b)) // they have just been peeked
		n -= int64(len(b))
	}
	return nil
}

// Counter counts what is written through it.
type Counter struct {
	W io.Writer
	N int64
}

func (c *Counter) Write(p []byte) (int, error) {
	n, err := c.W.Write(p)
	c.N += int64(n)
	return n, err
}

// measure returns the size in the output of the next n bytes of r.
func (s *Splitter) measure(r *bufio.Reader, n int64, piece bool) (int64, error) {
	if s.Encode == nil || s.MaxBytes == 0 {
		return n, nil
	}
	count := &Counter{W: io.Discard}
	w := s.Encode(count, piece)
	err := errors.Join(copyN(w, r, n), w.Close())
	return count.N, err
}

// plan returns the number of records in each part. There is always one part.
func (s *Splitter) plan() ([]int64, error) {
	frame, err := s.measure(reader(&s.frame), s.frame.Size(), false)
	if err == nil && s.MaxBytes > 0 && frame > s.MaxBytes {
		err = fmt.Errorf("what surrounds the records takes %d bytes, and a part may have only %d (raise --split-bytes)", frame, s.MaxBytes)
	}
	if err != nil {
		return nil, err
	}
	counts, size := []int64{0}, frame
	index, records := &entries{Reader: reader(&s.index)}, reader(&s.records)
	for number := range s.index.Size() / entrySize {
		e, err := index.next()
		if err == nil {
			e.size, err = s.measure(records, e.size, true)
		}
		if err != nil {
			return nil, err
		}
		if s.MaxBytes > 0 && frame+e.size > s.MaxBytes {
			return nil, fmt.Errorf("record %d of the output is too big for any part: with what surrounds it, it takes %d bytes of %d (raise --split-bytes)",
				number+1, frame+e.size, s.MaxBytes)
		}
		if last := counts[len(counts)-1]; s.MaxRecords > 0 && last == s.MaxRecords || s.MaxBytes > 0 && size+e.size > s.MaxBytes {
			counts, size = append(counts, 0), frame
		}
		counts[len(counts)-1]++
		size += e.size
	}
	return counts, nil
}

// Cut writes the parts. For each it calls part with the number of records, and a function that
// writes the document.
func (s *Splitter) Cut(part func(records int64, write func(io.Writer) error) error) error {
	counts, err := s.plan()
	index, records, frame := &entries{Reader: reader(&s.index)}, reader(&s.records), reader(&s.frame)
	out := bufio.NewWriterSize(nil, 64<<10)
	for i := 0; i < len(counts) && err == nil; i++ {
		err = part(counts[i], func(w io.Writer) error {
			out.Reset(w)
			frame.Reset(s.frame.Reader())
			at := int64(0)
			for range counts[i] {
				e, err := index.next()
				if err == nil {
					err = copyN(out, frame, e.at-at)
				}
				if at = e.at; err == nil {
					err = copyN(out, records, e.size)
				}
				if err != nil {
					return err
				}
			}
			if err := copyN(out, frame, s.frame.Size()-at); err != nil {
				return err
			}
			return out.Flush()
		})
	}
	return err
}
