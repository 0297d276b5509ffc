package writer

import "bytes"

// Receiver is a stage that tells records from what surrounds them. Text comes in pieces that may be
// cut anywhere, and that are good only during the call.
type Receiver interface {
	// Between is given the output that is in no record.
	Between(text []byte) error
	StartRecord() error
	// InRecord is given the output of the record that has been started.
	InRecord(text []byte) error
	EndRecord(keys [][]byte) error
}

// Frames takes output with the signals for records, and hands it to a Receiver.
type Frames struct {
	Receiver

	inRecord, inKeys bool
	keys             []byte
	split            [][]byte
}

func (f *Frames) Write(p []byte) (n int, err error) {
	for n = len(p); len(p) > 0 && err == nil; {
		if f.inRecord {
			p, err = f.record(p)
			continue
		}
		var text []byte
		if text, p, f.inRecord = bytes.Cut(p, []byte{RecordStart}); len(text) > 0 {
			err = f.Between(text)
		}
		if f.inRecord && err == nil {
			err = f.StartRecord()
		}
	}
	return n, err
}

// record takes what p has of the current record, and returns the rest.
func (f *Frames) record(p []byte) (rest []byte, err error) {
	keys, rest, ended := bytes.Cut(p, []byte{RecordEnd})
	if !f.inKeys {
		var text []byte
		if text, keys, f.inKeys = bytes.Cut(keys, []byte{RecordKey}); len(text) > 0 {
			err = f.InRecord(text)
		}
	}
	if f.keys = append(f.keys, keys...); !ended || err != nil {
		return rest, err
	}
	f.split = f.split[:0]
	for all, more := f.keys, f.inKeys; more; {
		var key []byte
		key, all, more = bytes.Cut(all, []byte{RecordKey})
		f.split = append(f.split, key)
	}
	f.inRecord, f.inKeys, f.keys = false, false, f.keys[:0]
	return rest, f.EndRecord(f.split)
}
