package order

import (
	"bytes"
	"fmt"
	"io"

	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/writer"
)

const blankSpace = " \t\r\n"

// record is a record that has ended.
type record struct {
	number int64 // from 1, counting the blank ones
	blank  bool  // it was dropped or rejected, and has no keys
	// anchor is the offset in the frame at which the first record of its parent stood.
	anchor int64
	keys   [][]byte
	text   spool.Spool // its filler, RecordStart and its output, which may be larger than memory
	ending []byte
}

// end completes the text with the keys that are passed on.
func (r *record) end(before, after [][]byte) error {
	r.ending = r.ending[:0]
	for _, keys := range [...][][]byte{before, after} {
		for _, key := range keys {
			r.ending = append(append(r.ending, writer.RecordKey), key...)
		}
	}
	r.ending = append(r.ending, writer.RecordEnd)
	_, err := r.text.Write(r.ending)
	return err
}

func (r *record) writeTo(w io.Writer) (err error) {
	if text, held := r.text.Bytes(); held {
		_, err = w.Write(text)
	} else {
		_, err = io.Copy(w, r.text.Reader())
	}
	return err
}

// assembler is the writer.Receiver that feeds a step.
type assembler struct {
	writer.Frames
	step    step
	keys    int // that a record has
	outline outline
	current record
}

func newAssembler(cfg *Config, keys int, to step) *assembler {
	a := &assembler{step: to, keys: keys, outline: newOutline(cfg, to.frame)}
	a.Receiver, a.current.text.Dir = a, cfg.Budget.Dir()
	return a
}

func (a *assembler) Between(text []byte) error { return a.outline.add(text) }

func (a *assembler) StartRecord() error {
	r := &a.current
	r.number, r.blank = r.number+1, true
	r.text.Truncate(0)
	filler, err := a.outline.cutFiller()
	if err == nil {
		_, err = r.text.Write(filler)
	}
	if err == nil {
		_, err = r.text.Write([]byte{writer.RecordStart})
	}
	return err
}

func (a *assembler) InRecord(text []byte) error {
	r := &a.current
	r.blank = r.blank && len(bytes.TrimLeft(text, blankSpace)) == 0
	_, err := r.text.Write(text)
	return err
}

// EndRecord goes by the keys: a record that has them counts even if it is blank, as a row of empty cells is.
func (a *assembler) EndRecord(keys [][]byte) error {
	r := &a.current
	if r.keys, r.blank = keys, r.blank && len(keys) == 0; r.blank {
		return a.step.record(r)
	}
	if len(keys) != a.keys {
		return fmt.Errorf("internal error: record %d has %d keys, not %d", r.number, len(keys), a.keys)
	}
	r.anchor = a.outline.anchor()
	return a.step.record(r)
}

func (a *assembler) finish() error {
	if err := a.outline.passAll(); err != nil {
		return err
	}
	return a.step.finish()
}

func (a *assembler) close() {
	a.current.text.Close()
	a.step.close()
}
