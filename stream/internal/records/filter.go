package records

import (
	"bytes"
	"io"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/pieces"
	"github.com/talstream/talstream/stream/internal/records/formats"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Filter is an io.Writer that converts the records of one worker, so that the Output only has to
// join them. It is a short cut that may decline: a record that is converted already, is large, has a place for a referent,
// or cannot be converted passes as it is, and the Output deals with it. Only an unfinished record is held back.
type Filter struct {
	// To is where the output goes. It may be changed between two records.
	To io.Writer

	frames writer.Frames
	stage  filterStage
}

// largestFiltered bounds what each worker holds.
const largestFiltered = 1 << 20

// placeStart is the signal with which writer.Writer.Place begins.
const placeStart = 0xFF

// NewFilter returns a Filter in front of w, or nil if the run converts no records. Any goroutine may call it.
func (o *Output) NewFilter(w io.Writer) *Filter {
	if !o.Converts() {
		return nil
	}
	f := &Filter{To: w, stage: filterStage{output: o, converter: o.NewConverter()}}
	f.Reset()
	return f
}

// Reset forgets a record that was begun and will not be ended.
func (f *Filter) Reset() { f.frames = writer.Frames{Receiver: &f.stage} }

func (f *Filter) Write(p []byte) (int, error) {
	f.stage.out = f.stage.out[:0]
	n, err := f.frames.Write(p)
	if err == nil && len(f.stage.out) > 0 {
		_, err = f.To.Write(f.stage.out)
	}
	return n, err
}

type filterStage struct {
	output      *Output
	converter   *formats.Converter
	record, out []byte
	declined    bool
}

func (s *filterStage) Between(text []byte) error {
	s.out = append(s.out, text...)
	return nil
}

func (s *filterStage) StartRecord() error {
	s.record, s.declined = s.record[:0], false
	return nil
}

func (s *filterStage) InRecord(text []byte) error {
	if !s.declined && (text[0] == formats.Ready || len(s.record)+len(text) > min(largestFiltered, s.output.Largest())) {
		s.out, s.declined = append(append(s.out, writer.RecordStart), s.record...), true
	}
	if s.declined {
		s.out = append(s.out, text...)
	} else {
		s.record = append(s.record, text...)
	}
	return nil
}

func (s *filterStage) EndRecord(keys [][]byte) error {
	if !s.declined {
		if s.out = append(s.out, writer.RecordStart); !s.convert() {
			s.out = append(s.out, s.record...)
		}
	}
	s.out = appendEnd(s.out, keys)
	return nil
}

func (s *filterStage) convert() bool {
	if pieces.Blank(borrow.String(s.record)) || bytes.IndexByte(s.record, placeStart) >= 0 {
		return false
	}
	var err error
	s.out, err = s.converter.Append(s.out, s.record, s.output.cfg.DTD())
	return err == nil
}
