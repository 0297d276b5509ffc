package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
)

// runScale shows that time grows with the input, and memory does not.
func runScale(ws *workspace) error {
	fmt.Printf("\n## Scale\n\nOne run at `-j 2`, through a pipe from the generator, which shares the processors.\n")
	printHeader(1, "job", "input MB", "seconds", "MB/s", "peak MiB")
	for _, j := range []job{pass, fromJSON, fromXML} {
		products := j.inputs[0].(*format).prepare(poolSize)
		for _, size := range *scales {
			m, err := ws.pipe(j.task, products, int64(size)*1e6)
			if err != nil {
				return err
			}
			seconds := m.time.Seconds()
			printRow("`"+j.name+"`", fmt.Sprint(size), figure("%.2f", seconds), figure("%.0f", float64(size)/seconds), m.peakCell())
		}
	}
	return nil
}

// pipe runs a task on size bytes that are never on disk.
func (ws *workspace) pipe(t task, products catalogue, size int64) (measure, error) {
	stdin, feed, err := os.Pipe()
	if err != nil {
		return measure{}, err
	}
	widen(feed)
	written := make(chan error, 1)
	go func() {
		defer feed.Close()
		written <- products.write(feed, func(_ int, bytes int64) bool { return bytes < size })
	}()
	m, err := ws.measure(append([]string{ws.talstream, "-j", "2"}, t.piped(products.file)...), stdin, nil)
	stdin.Close()
	return m, cmp.Or(err, <-written)
}

// piped returns the task's arguments with standard input in the place of a file.
func (t task) piped(file string) []string {
	if t.document == file {
		t.document = "-"
		return t.args()
	}
	t.data = "-"
	return append(t.args(), "--data-format", filepath.Ext(file)[1:])
}
