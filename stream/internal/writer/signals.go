package writer

import "net/url"

// The signals.
const (
	placeStart = 0xFF
	placeEnd   = 0xFE
	placeField = 0xFD

	// If the run asks for that, a record is RecordStart, its output, RecordKey before each of its
	// keys, and RecordEnd. The bytes of a key are below FirstSignal.
	RecordStart = 0xFC
	RecordEnd   = 0xFB
	RecordKey   = 0xFA

	// These stand for the number of records in a document or part, and for the number of that part.
	RecordCount = 0xF9
	PartNumber  = 0xF8

	FirstSignal = PartNumber
)

// StartRecord tells a later stage that a record begins.
func (w *Writer) StartRecord() { w.buf = append(w.buf, RecordStart) }

// Key gives the record a key.
func (w *Writer) Key(key []byte) {
	defer w.Leave(w.Verbatim())
	w.buf = append(append(w.buf, RecordKey), key...)
}

// EndRecord tells a later stage that the record ends.
func (w *Writer) EndRecord() { w.buf = append(w.buf, RecordEnd) }

// Place writes a place to be filled when the run is over. Its fields are escaped, so that it holds no markup.
func (w *Writer) Place(fields ...string) {
	w.buf = append(w.buf, placeStart)
	for _, field := range fields {
		w.buf = append(append(w.buf, url.QueryEscape(field)...), placeField)
	}
	w.buf = append(w.buf, placeEnd)
}
