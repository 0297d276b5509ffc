package writer

// The signals. A record lies between RecordStart and RecordEnd, if the run asks for that.
const (
	placeStart  = 0xFF
	placeEnd    = 0xFE
	placeField  = 0xFD
	RecordStart = 0xFC
	RecordEnd   = 0xFB
	firstSignal = RecordEnd
)

// StartRecord tells a later stage that a record begins.
func (w *Writer) StartRecord() { w.buf = append(w.buf, RecordStart) }

// EndRecord tells a later stage that the record ends.
func (w *Writer) EndRecord() { w.buf = append(w.buf, RecordEnd) }

// Place writes a place to be filled when the run is over. Its fields are UTF-8.
func (w *Writer) Place(fields ...string) {
	w.buf = append(w.buf, placeStart)
	for _, field := range fields {
		w.buf = append(append(w.buf, field...), placeField)
	}
	w.buf = append(w.buf, placeEnd)
}
