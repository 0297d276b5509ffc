package engine

import (
	"cmp"
	"context"
	"io"

	"github.com/talstream/talstream/stream/internal/encode"
	"github.com/talstream/talstream/stream/internal/records"
)

// sink is the end of the output: the charset, then the caller's writer or the parts.
type sink struct {
	io.Writer
	run      *run
	encode   func(w io.Writer, piece bool) io.WriteCloser // nil for UTF-8
	encoder  io.Closer
	count    records.Counter
	splitter *records.Splitter
}

func (x *run) newSink(w io.Writer, t Template) *sink {
	s := &sink{run: x, count: records.Counter{W: w}}
	charset := x.charset
	if t.legacyMeta && x.OutputEncoding == "" {
		charset = encode.LegacyHTML
	}
	if t.xml11 {
		charset = charset.ForXML11()
	}
	if charset != nil {
		s.encode = func(w io.Writer, piece bool) io.WriteCloser { return charset.NewWriter(w, t.library.HTML, piece) }
	}
	switch split := x.Split; {
	case split != nil:
		s.splitter = records.NewSplitter(x.TempDir)
		s.splitter.MaxRecords, s.splitter.MaxBytes, s.splitter.Encode = split.Records, split.Bytes, s.encode
		s.Writer = s.splitter
	default:
		s.Writer, s.encoder = s.encoded(&s.count)
	}
	return s
}

func (s *sink) encoded(w io.Writer) (io.Writer, io.Closer) {
	if s.encode == nil {
		return w, io.NopCloser(nil)
	}
	encoder := s.encode(w, false)
	return encoder, encoder
}

func (s *sink) Write(p []byte) (int, error) {
	if err := context.Cause(s.run.ctx); err != nil {
		return 0, err
	}
	return s.Writer.Write(p)
}

func (s *sink) finish() error {
	if s.splitter == nil {
		return s.encoder.Close()
	}
	result := &s.run.result
	return s.splitter.Cut(func(records int64, write func(io.Writer) error) error {
		file, err := s.run.Split.Create(len(result.Parts) + 1)
		if err != nil {
			return err
		}
		before, encoder := s.count.N, io.Closer(nil)
		s.count.W = file
		s.Writer, encoder = s.encoded(&s.count)
		if err := cmp.Or(write(s), encoder.Close(), file.Close()); err != nil {
			return err
		}
		result.Parts = append(result.Parts, Part{records, s.count.N - before})
		return nil
	})
}

func (s *sink) close() {
	if s.run.result.BytesWritten = s.count.N; s.splitter != nil {
		s.splitter.Close()
	}
}
