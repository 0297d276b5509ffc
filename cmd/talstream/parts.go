package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/talstream/talstream/cmd/talstream/internal/outfile"
	"github.com/talstream/talstream/stream"
)

// renderParts renders a split run.
func (j *job) renderParts(ctx context.Context, document io.Reader, data []stream.Data) (stream.Result, error) {
	pattern := outfile.Pattern(j.output)
	if err := outfile.Probe(pattern.Name(1)); err != nil {
		return stream.Result{}, err
	}
	j.split.Create = func(number int) (io.WriteCloser, error) { return j.files.Create(pattern.Name(number)) }
	j.options.Split = &j.split
	return stream.Transform(ctx, io.Discard, document, &j.options, data...)
}

// leftOver warns of a file that looks like one more part.
func (j *job) leftOver(parts []stream.Part) []*stream.Error {
	next := outfile.Pattern(j.output).Name(len(parts) + 1)
	if _, err := os.Lstat(next); err != nil {
		return nil
	}
	return []*stream.Error{{Message: fmt.Sprintf("%s is left from an earlier run; this one wrote %s", next, count(int64(len(parts)), "part"))}}
}

// listParts prints a JSON line for each part. They are in place by now, so a failure has to say that.
func (j *job) listParts(parts []stream.Part) error {
	pattern := outfile.Pattern(j.output)
	type line struct {
		File    string `json:"file"`
		Records int64  `json:"records"`
		Bytes   int64  `json:"bytes"`
	}
	var list strings.Builder
	lines := jsonLines(&list)
	for i, part := range parts {
		if err := lines.Encode(line{pattern.Name(i + 1), part.Records, part.Bytes}); err != nil {
			return err
		}
	}
	err := j.print(list.String())
	if err == nil || err == errClosedPipe {
		return err
	}
	// The cause is not wrapped, since a failed write is reported by itself.
	return fmt.Errorf("%v; the list of parts is lost, but the run has written %s and replaced any of the same name",
		err, count(int64(len(parts)), "part"))
}

// jsonLines returns an encoder that leaves markup readable.
func jsonLines(w io.Writer) *json.Encoder {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e
}
