package records

import (
	"bufio"
	"cmp"
	"context"
	"io"
)

// writeFunc is a function as an io.Writer.
type writeFunc func([]byte) error

func (f writeFunc) Write(p []byte) (int, error) {
	if err := f(p); err != nil {
		return 0, err
	}
	return len(p), nil
}

// counted returns w, made to count its bytes in the result and to fail once the run is cancelled.
func (o *Output) counted(w io.Writer) io.Writer {
	return writeFunc(func(p []byte) error {
		if err := context.Cause(o.ctx); err != nil {
			return err
		}
		n, err := w.Write(p)
		o.result.Bytes += int64(n)
		return err
	})
}

// encoded returns a writer of one whole file in the output's charset. Closing it leaves w open.
func (o *Output) encoded(w io.Writer) io.WriteCloser {
	if o.cfg.Encode == nil {
		return unclosed{w}
	}
	return o.cfg.Encode(w, false)
}

type unclosed struct{ io.Writer }

func (unclosed) Close() error { return nil }

// joiner is the last stage of a run that writes one file.
type joiner struct {
	out       *bufio.Writer
	counts    counts
	file      io.WriteCloser
	separator string
	records   int64
}

func newJoiner(o *Output, w io.Writer, separator string) *joiner {
	j := &joiner{file: o.encoded(o.counted(w)), separator: separator}
	j.counts = counts{to: j.file, expected: o.NeedsSignals(), records: unknown, part: 1}
	j.counts.waiting.Dir = o.cfg.TempDir
	j.out = bufio.NewWriterSize(&j.counts, bufferSize)
	return j
}

func (j *joiner) Between(text []byte) error { return j.InRecord(text) }

func (j *joiner) StartRecord() (err error) {
	if j.records++; j.records > 1 && j.separator != "" {
		_, err = j.out.WriteString(j.separator)
	}
	return err
}

func (j *joiner) InRecord(text []byte) error {
	_, err := j.out.Write(text)
	return err
}

func (j *joiner) EndRecord([][]byte) error { return nil }

func (j *joiner) finish() error {
	if err := j.out.Flush(); err != nil {
		return err
	}
	return cmp.Or(j.counts.fill(j.records), j.file.Close())
}
