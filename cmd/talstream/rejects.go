package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/talstream/talstream/stream"
)

// shownRejects is how many skipped records are described on standard error.
const shownRejects = 5

// A rejectLog receives the records that a run skips.
type rejectLog struct {
	console *console
	seen    int64
	file    io.Closer // nil without --rejects
	buffer  *bufio.Writer
}

// rejectLine is a line of the --rejects file.
type rejectLine struct {
	Record int64  `json:"record"`
	Error  string `json:"error"`
	Raw    string `json:"raw"`
	Exact  []byte `json:"raw_base64,omitempty"` // when a JSON string cannot hold the bytes
}

// openRejects returns the run's log, and connects it to the options if bad records are to be skipped.
func (j *job) openRejects() (*rejectLog, error) {
	log := &rejectLog{console: j.console}
	if j.skipBadRecords || j.rejects != "" {
		j.options.Reject = log.add
	}
	if j.rejects != "" {
		w, err := j.files.Create(j.rejects)
		if err != nil {
			return nil, err
		}
		log.file, log.buffer = w, bufio.NewWriter(w)
	}
	return log, nil
}

func (l *rejectLog) add(r stream.Rejection) error {
	if l.seen++; l.seen <= shownRejects {
		l.console.print(layOut(r.Err, fmt.Sprintf("skipped record %d: ", r.Record)))
	}
	if l.file == nil {
		return nil
	}
	line := rejectLine{Record: r.Record, Error: r.Err.Error(), Raw: r.Raw}
	if !utf8.ValidString(r.Raw) {
		line.Exact = []byte(r.Raw)
	}
	if err := jsonLines(l.buffer).Encode(line); err != nil {
		// The cause is not wrapped: a closed pipe here loses records, and must not pass for a quiet end.
		return errors.New(err.Error())
	}
	return nil
}

func (l *rejectLog) close() error {
	if l.file == nil {
		return nil
	}
	return cmp.Or(l.buffer.Flush(), l.file.Close())
}
