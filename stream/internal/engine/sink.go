package engine

import (
	"io"

	"github.com/talstream/talstream/stream/internal/encode"
	"github.com/talstream/talstream/stream/internal/records"
)

// sink is the end of the output: the stages of package records, then the caller's writer or the parts.
type sink struct {
	*records.Output
	run *run
}

func (x *run) newSink(w io.Writer, t Template) *sink {
	output, err := records.NewOutput(x.ctx, w, x.outputConfig(t))
	if err != nil {
		panic(err) // only a format or an indent can be refused, and outputConfig sets neither
	}
	return &sink{output, x}
}

func (x *run) outputConfig(t Template) records.Config {
	cfg := records.Config{HTML: t.library.HTML, MaxRecord: x.Limits.Record, Budget: x.tables.Budget, TempDir: x.TempDir}
	charset := x.charset
	if charset != nil {
		cfg.Charset = x.OutputEncoding
	}
	if t.legacyMeta && x.OutputEncoding == "" {
		charset = encode.LegacyHTML
	}
	if t.xml11 {
		charset = charset.ForXML11()
	}
	if charset != nil {
		cfg.Encode = func(w io.Writer, piece bool) io.WriteCloser { return charset.NewWriter(w, t.library.HTML, piece) }
	}
	if split := x.Split; split != nil {
		cfg.Split = &records.Split{
			Records: split.Records, Bytes: split.Bytes,
			Create: func(_ string, number int) (io.WriteCloser, error) { return split.Create(number) },
		}
	}
	return cfg
}

func (s *sink) finish() error {
	done, err := s.Finish()
	result := &s.run.result
	for _, part := range done.Parts {
		result.Parts = append(result.Parts, Part{part.Records, part.Bytes})
	}
	result.Warnings = append(result.Warnings, done.Warnings...)
	return err
}

func (s *sink) close() {
	s.run.result.BytesWritten = s.Result().Bytes
	s.Close()
}
