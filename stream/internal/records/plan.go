package records

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/talstream/talstream/stream/internal/writer"
)

// extent is the size of some output whose counts are not known yet.
type extent struct {
	bytes          int64 // if each count has one digit
	records, parts int64 // how often it has RecordCount and PartNumber
}

func (e extent) plus(other extent) extent {
	return extent{e.bytes + other.bytes, e.records + other.records, e.parts + other.parts}
}

// in returns the size in a part, given that of a digit.
func (e extent) in(p *Part, digit int64) int64 {
	return e.bytes + digit*(e.records*moreDigits(p.Records)+e.parts*moreDigits(int64(p.Number)))
}

// moreDigits counts the digits of n after the first.
func moreDigits(n int64) (more int64) {
	for ; n >= 10; n /= 10 {
		more++
	}
	return more
}

// measure returns the extent of a stretch of a spool in the output's charset.
func (s *splitter) measure(r *spoolReader, offset, size int64, piece bool) (extent, error) {
	if s.Bytes == 0 || s.output.cfg.Encode == nil && !s.hasCounts {
		return extent{bytes: size}, nil
	}
	return s.extentOf(piece, func(w io.Writer) error { return r.copy(w, offset, size) })
}

func (s *splitter) extentOf(piece bool, write func(io.Writer) error) (e extent, err error) {
	cfg := &s.output.cfg
	var encoder io.WriteCloser = unclosed{writeFunc(func(p []byte) error { e.bytes += int64(len(p)); return nil })}
	if cfg.Encode != nil {
		encoder = cfg.Encode(encoder, piece)
	}
	zeros := counts{to: encoder, expected: true}
	err = write(writeFunc(func(p []byte) error {
		e.records += int64(bytes.Count(p, []byte{writer.RecordCount}))
		e.parts += int64(bytes.Count(p, []byte{writer.PartNumber}))
		_, err := zeros.Write(p)
		return err
	}))
	err = cmp.Or(err, encoder.Close())
	return e, err
}

// plan notes the parts in s.planned. There is at least one.
func (s *splitter) plan(frames, records *spoolReader) error {
	frame, err := s.measure(frames, 0, s.frame.Size(), false)
	if err != nil {
		return err
	}
	if s.Bytes > 0 && frame.bytes > s.Bytes {
		return fmt.Errorf("what surrounds the records takes %d bytes, and a part may have only %d (raise --split-bytes)", frame.bytes, s.Bytes)
	}
	digit, err := s.extentOf(true, func(w io.Writer) error { _, err := io.WriteString(w, "0"); return err })
	if err != nil {
		return err
	}
	if s.current.number == 0 {
		return s.note(Part{Number: 1})
	}
	var last Part
	var size extent // of that
	entries, group := s.index.read(), int64(-1)
	for range s.current.number {
		e, err := readEntry(entries)
		if err = cmp.Or(err, context.Cause(s.output.ctx)); err != nil {
			return err
		}
		record, err := s.measure(records, e.offset, e.size, true)
		if err != nil {
			return err
		}
		next := Part{Number: 1, Records: 1}
		if e.group == group {
			grown, grownSize := last, size.plus(record).plus(extent{bytes: int64(len(s.separator))})
			grown.Records++
			if (s.Records == 0 || grown.Records <= s.Records) && (s.Bytes == 0 || grownSize.in(&grown, digit.bytes) <= s.Bytes) {
				last, size = grown, grownSize
				continue
			}
			next.Key, next.Number = last.Key, last.Number+1
		} else if next.Key, err = records.key(e); err != nil {
			return err
		}
		if last.Records > 0 {
			if err := s.note(last); err != nil {
				return err
			}
		}
		last, size, group = next, frame.plus(record), e.group
		if alone := size.in(&next, digit.bytes); s.Bytes > 0 && alone > s.Bytes {
			return fmt.Errorf("record %d of the output is too big for any part: with what surrounds it, it takes %d bytes of %d (raise --split-bytes)",
				e.number, alone, s.Bytes)
		}
	}
	return s.note(last)
}

func (s *splitter) note(p Part) error {
	_, err := s.planned.Write(append(appendUvarints(nil, p.Records, int64(p.Number), int64(len(p.Key))), p.Key...))
	return err
}

// readPart reads what note has written.
func readPart(r *bufio.Reader) (p Part, err error) {
	var number, keySize int64
	if err = readUvarints(r, &p.Records, &number, &keySize); err != nil {
		return p, err
	}
	key := make([]byte, keySize)
	_, err = io.ReadFull(r, key)
	p.Key, p.Number = string(key), int(number)
	return p, err
}
