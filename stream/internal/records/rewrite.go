package records

// The stages here rewrite markup as a stream, so its records may be of any size.

import (
	"bytes"

	"github.com/talstream/talstream/stream/internal/indent"
	"github.com/talstream/talstream/stream/internal/records/formats"
	"github.com/talstream/talstream/stream/internal/writer"
)

// lines ends each record with a line feed.
type lines struct{ stage }

var lineFeed = []byte{'\n'}

func (l lines) EndRecord(keys [][]byte) error {
	if err := l.InRecord(lineFeed); err != nil {
		return err
	}
	return l.stage.EndRecord(keys)
}

// trimmed takes the line break off the start of each record, and what is between the records.
// The indenter puts it there, but a record on a line of its own has it at its end.
type trimmed struct {
	stage
	atStart bool
}

func (t *trimmed) Between([]byte) error { return nil }

func (t *trimmed) StartRecord() error {
	t.atStart = true
	return t.stage.StartRecord()
}

func (t *trimmed) InRecord(text []byte) error {
	if t.atStart {
		text, t.atStart = bytes.TrimPrefix(text, lineFeed), false
	}
	return t.stage.InRecord(text)
}

// extractor passes on only the character data.
type extractor struct {
	stage
	text *formats.Extractor
}

func (e *extractor) Between(markup []byte) error {
	text, err := e.text.Extract(markup)
	if err != nil {
		return err
	}
	return e.stage.Between(text)
}

func (e *extractor) InRecord(markup []byte) error {
	text, err := e.text.Extract(markup)
	if err != nil {
		return err
	}
	return e.stage.InRecord(text)
}

func (e *extractor) EndRecord(keys [][]byte) error {
	if err := e.stage.InRecord(e.text.EndRecord()); err != nil {
		return err
	}
	return e.stage.EndRecord(keys)
}

// indenter holds all of the output, with its signals, and passes it on indented when it is finished.
type indenter struct {
	*indent.Indenter
	next    stage
	signals []byte
}

func newIndenter(next stage, cfg *Config) *indenter {
	return &indenter{Indenter: indent.New(*cfg.Indent, cfg.TempDir, cfg.DTD), next: next}
}

func (i *indenter) Between(text []byte) error { return i.InRecord(text) }

func (i *indenter) StartRecord() error {
	i.signals = append(i.signals[:0], writer.RecordStart)
	return i.Pass(i.signals)
}

func (i *indenter) InRecord(text []byte) error {
	_, err := i.Write(text)
	return err
}

func (i *indenter) EndRecord(keys [][]byte) error {
	i.signals = appendEnd(i.signals[:0], keys)
	return i.Pass(i.signals)
}

func (i *indenter) finish() error {
	if err := i.Finish(&writer.Frames{Receiver: i.next}); err != nil {
		return err
	}
	i.Close()
	return i.next.finish()
}

// appendEnd appends the signals that end a record.
func appendEnd(dst []byte, keys [][]byte) []byte {
	for _, key := range keys {
		dst = append(append(dst, writer.RecordKey), key...)
	}
	return append(dst, writer.RecordEnd)
}
