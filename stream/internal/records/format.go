package records

import (
	"bytes"
	"fmt"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/records/formats"
)

// formatter is the stage for output that is made of the records alone. It holds each until its
// end, so that no half of one is ever written, and converts it unless that has been done.
type formatter struct {
	output    *Output
	next      assembler
	converter *formats.Converter

	record, converted []byte
	ready             bool // the record is in its format
	number            int64
}

// assembler makes a file of whole records that are in their format.
type assembler interface {
	add(record []byte, keys [][]byte) error
	finish() error
}

func newFormatter(o *Output, next assembler) *formatter {
	return &formatter{output: o, next: next, converter: o.NewConverter()}
}

func (f *formatter) Between([]byte) error { return nil }

func (f *formatter) StartRecord() error {
	f.record, f.ready = f.record[:0], false
	f.number++
	return nil
}

func (f *formatter) InRecord(text []byte) error {
	if !f.ready {
		// Filler may have been put before the mark.
		if i := bytes.IndexByte(text, formats.Ready); i >= 0 {
			f.record, f.ready, text = f.record[:0], true, text[i+1:]
		} else if limit := f.output.Largest(); len(f.record)+len(text) > limit {
			return f.failed(fmt.Errorf("it is larger than the limit of %d bytes (raise --max-record)", limit))
		}
	}
	f.record = append(f.record, text...)
	return nil
}

func (f *formatter) EndRecord(keys [][]byte) (err error) {
	o, record := f.output, f.record
	if !f.ready {
		if f.converted, err = f.converter.Append(f.converted[:0], record, o.cfg.DTD()); err != nil {
			return f.failed(err)
		}
		record = f.converted[1:]
	}
	for rest := record; o.Format.Table != nil; o.result.Guarded++ {
		i := bytes.IndexByte(rest, formats.Guard)
		if i < 0 {
			break
		}
		rest[i], rest = '\'', rest[i+1:]
	}
	if err = f.next.add(record, keys); err == formats.ErrColumns {
		return f.failed(err)
	}
	return err
}

func (f *formatter) failed(err error) error {
	return fmt.Errorf("record %d of the output cannot be written as %s: %w", f.number, f.output.Format.Name, err)
}

func (f *formatter) finish() error { return f.next.finish() }

// framer is the assembler that puts records between the head and the tail of their format.
type framer struct {
	next    stage
	layout  formats.Layout
	started bool
}

func (f *framer) add(record []byte, keys [][]byte) error {
	if !f.started {
		f.started = true
		if err := f.next.Between(borrow.Bytes(f.layout.Head)); err != nil {
			return err
		}
	}
	if err := f.next.StartRecord(); err != nil {
		return err
	}
	if err := f.next.InRecord(record); err != nil {
		return err
	}
	return f.next.EndRecord(keys)
}

func (f *framer) finish() error {
	end := f.layout.Empty
	if f.started {
		end = f.layout.Tail
	}
	if err := f.next.Between(borrow.Bytes(end)); err != nil {
		return err
	}
	return f.next.finish()
}
