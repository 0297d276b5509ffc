package records

import (
	"bufio"
	"cmp"
	"context"
	"io"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/spool"
)

// splitter is the last stage of a run that writes parts. Every part needs the frame, which is all
// that surrounds the records, and the end of that comes last. So everything waits in spools. Then
// the index is put in order of keys, the parts are planned, and they are written one at a time.
type splitter struct {
	hasCounts bool // the output has such signals

	*Split
	output    *Output
	separator string // between two records of a part

	frame, records, planned spool.Spool
	index                   *index
	current                 entry
}

func newSplitter(o *Output, separator string) *splitter {
	s := &splitter{Split: o.cfg.Split, output: o, separator: separator, index: newIndex(&o.cfg)}
	s.frame.Dir, s.records.Dir, s.planned.Dir = o.cfg.TempDir, o.cfg.TempDir, o.cfg.TempDir
	return s
}

func (s *splitter) close() {
	s.frame.Close()
	s.records.Close()
	s.planned.Close()
	s.index.close()
}

func (s *splitter) Between(text []byte) error {
	s.hasCounts = s.hasCounts || hasCounts(text)
	_, err := s.frame.Write(text)
	return err
}

func (s *splitter) StartRecord() error {
	s.current = entry{number: s.current.number + 1, at: s.frame.Size(), offset: s.records.Size()}
	return nil
}

func (s *splitter) InRecord(text []byte) error {
	s.hasCounts = s.hasCounts || hasCounts(text)
	_, err := s.records.Write(text)
	return err
}

func (s *splitter) EndRecord(keys [][]byte) error {
	key := keyOf(keys)
	s.current.size, s.current.keySize = s.records.Size()-s.current.offset, int64(len(key))
	if _, err := s.records.Write(key); err != nil {
		return err
	}
	return s.index.add(s.current, key)
}

func (s *splitter) finish() error {
	o := s.output
	if s.ByKey && s.current.number == 0 {
		o.result.Warnings = append(o.result.Warnings, fault.At("--split-by", fault.Position{}, "there are no records, so no part is written"))
		return nil
	}
	w := partWriter{splitter: s, frame: spoolReader{spool: &s.frame}, records: spoolReader{spool: &s.records}}
	if err := s.index.sort(o.ctx, w.records.key); err != nil {
		return err
	}
	if err := s.plan(&w.frame, &w.records); err != nil {
		return err
	}
	w.entries, w.out = s.index.read(), bufio.NewWriterSize(nil, bufferSize)
	for planned := bufio.NewReader(s.planned.Reader()); ; {
		part, err := readPart(planned)
		if err == io.EOF {
			return nil
		}
		if err == nil {
			err = w.write(&part)
		}
		if err != nil {
			return err
		}
		o.result.Parts = append(o.result.Parts, part)
	}
}

// partWriter writes the parts in the order of the index.
type partWriter struct {
	*splitter
	frame, records spoolReader
	entries        *bufio.Reader
	out            *bufio.Writer
}

func (w *partWriter) write(part *Part) error {
	o := w.output
	if err := context.Cause(o.ctx); err != nil {
		return err
	}
	file, err := w.Create(part.Key, part.Number)
	if err != nil {
		return err
	}
	before, encoder := o.result.Bytes, o.encoded(o.counted(file))
	w.out.Reset(&counts{to: encoder, expected: true, records: part.Records, part: int64(part.Number)})
	err = cmp.Or(w.copy(part.Records), encoder.Close(), file.Close())
	part.Bytes = o.result.Bytes - before
	return err
}

// copy writes the frame with the next n records in it.
func (w *partWriter) copy(n int64) error {
	var at int64
	for i := range n {
		e, err := readEntry(w.entries)
		if err == nil {
			err = w.frame.copy(w.out, at, e.at-at)
		}
		if at = e.at; i > 0 {
			w.out.WriteString(w.separator) // an error stays in out
		}
		if err == nil {
			err = w.records.copy(w.out, e.offset, e.size)
		}
		if err != nil {
			return err
		}
	}
	if err := w.frame.copy(w.out, at, w.frame.spool.Size()-at); err != nil {
		return err
	}
	return w.out.Flush()
}

// spoolReader reads stretches of a spool. It reads ahead only while they follow one another closely.
type spoolReader struct {
	spool  *spool.Spool
	buffer []byte
	start  int64 // of the buffer in the spool
	text   []byte
}

func (r *spoolReader) copy(w io.Writer, offset, size int64) error {
	const near = 256
	for size > 0 {
		if end := r.start + int64(len(r.buffer)); offset < r.start || offset >= end {
			n := min(size, bufferSize)
			if offset >= end && offset <= end+near {
				n = min(max(n, 2*int64(len(r.buffer))), bufferSize, r.spool.Size()-offset)
			}
			if r.buffer == nil {
				r.buffer = make([]byte, bufferSize)
			}
			r.buffer, r.start = r.buffer[:n], offset
			if _, err := r.spool.ReadAt(r.buffer, offset); err != nil {
				return err
			}
		}
		piece := r.buffer[offset-r.start:]
		piece = piece[:min(size, int64(len(piece)))]
		if _, err := w.Write(piece); err != nil {
			return err
		}
		offset, size = offset+int64(len(piece)), size-int64(len(piece))
	}
	return nil
}

// key returns the key of a record.
func (r *spoolReader) key(e entry) (string, error) {
	r.text = r.text[:0]
	err := r.copy(writeFunc(func(p []byte) error { r.text = append(r.text, p...); return nil }), e.offset+e.size, e.keySize)
	return string(r.text), err
}
