package main

import (
	"cmp"
	"fmt"
	"os"
)

// runScale shows that time grows with the input, and memory does not.
func runScale(ws *workspace) error {
	fmt.Printf("\n## Scale\n\nOne run at `-j 2`, through a pipe from the generator, which shares the processors.\n")
	printHeader(1, "workload", "input MB", "seconds", "MB/s", "peak MiB")
	for _, w := range []workload{pass, fromJSON, fromXML} {
		products := w.input.prepare(poolSize)
		for _, size := range *scales {
			m, err := ws.pipe(w, products, int64(size)*1e6)
			if err != nil {
				return err
			}
			seconds := m.time.Seconds()
			printRow("`"+w.name+"`", fmt.Sprint(size), figure("%.2f", seconds), figure("%.0f", float64(size)/seconds), m.peakCell())
		}
	}
	return nil
}

// pipe runs a workload on size bytes that are never on disk.
func (ws *workspace) pipe(w workload, products catalogue, size int64) (measure, error) {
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
	m, err := ws.measure(append([]string{ws.talstream, "-j", "2"}, w.args("-")...), stdin, nil)
	stdin.Close()
	return m, cmp.Or(err, <-written)
}
