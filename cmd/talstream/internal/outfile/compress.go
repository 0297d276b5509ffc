package outfile

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

func suffix(name string) string { return strings.ToLower(filepath.Ext(name)) }

// CheckName refuses a name that promises a compression which cannot be written.
func CheckName(name string) error {
	if s := suffix(name); s == ".bz2" || s == ".xz" {
		return fmt.Errorf("%s files can be read but not written; use .gz or .zst", s)
	}
	return nil
}

// compress returns a writer to f that compresses as the suffix says.
func (b *Batch) compress(suffix string, f *file) io.WriteCloser {
	c := b.idle[suffix]
	delete(b.idle, suffix)
	if c == nil {
		format, ok := formats[suffix]
		if !ok {
			return f
		}
		c = &compressor{format: format, threads: min(max(b.threads, 1), format.maxThreads), filling: new(block)}
	}
	c.out, *c.filling = f, block{text: c.filling.text[:0], first: true}
	return &compressed{c, f, func() { b.idle[suffix] = c }}
}

// A block is a stretch of output that is encoded by itself. Blocks are cut by size alone, so the
// file is the same for any number of threads.
type block struct {
	text, before []byte   // before is the end of the previous block, if the format can refer to it
	sum          checksum // of the file up to the end of text
	first, last  bool
}

// A compressor fills one block while other goroutines encode and write the blocks before it.
type compressor struct {
	format  format
	threads int
	out     io.Writer
	filling *block
	busy    []*worker // the oldest first
	idle    []*worker
	err     error
}

// A worker is the memory of one thread.
type worker struct {
	encoder encoder
	block   *block
	packed  []byte
	written chan error // receives the result of writing its block; then it is idle
	next    chan error // receives the same, for the block after it
}

func (c *compressor) Write(p []byte) (int, error) {
	done := 0
	for done < len(p) && c.err == nil {
		b := c.filling
		if len(b.text) == c.format.blockSize {
			c.submit()
			continue
		}
		n := min(len(p)-done, c.format.blockSize-len(b.text))
		b.text = append(slices.Grow(b.text, c.format.blockSize-len(b.text)), p[done:done+n]...)
		done += n
	}
	return done, c.err
}

// submit gives the block that was being filled to a worker, and starts the next.
func (c *compressor) submit() {
	if len(c.busy) == c.threads {
		c.waitForOldest()
	}
	if c.err != nil {
		return
	}
	w, full := c.idleWorker(), c.filling
	full.sum.add(full.text)
	next := w.block
	overlap := full.text[max(len(full.text)-c.format.overlap, 0):]
	*next = block{text: next.text[:0], before: append(next.before[:0], overlap...), sum: full.sum}
	w.block, c.filling = full, next

	var previous chan error
	if len(c.busy) > 0 {
		previous = c.busy[len(c.busy)-1].next
	}
	w.next = make(chan error, 1)
	c.busy = append(c.busy, w)
	go w.run(c.out, previous)
}

// run encodes the worker's block, and writes it after the previous one.
func (w *worker) run(out io.Writer, previous <-chan error) {
	w.packed = w.encoder.encode(w.packed[:0], w.block)
	var err error
	if previous != nil {
		err = <-previous
	}
	if err == nil {
		_, err = out.Write(w.packed)
	}
	w.next <- err
	w.written <- err
}

func (c *compressor) idleWorker() *worker {
	if len(c.idle) == 0 {
		return &worker{encoder: c.format.newEncoder(), block: new(block), written: make(chan error, 1)}
	}
	w := c.idle[len(c.idle)-1]
	c.idle = c.idle[:len(c.idle)-1]
	return w
}

func (c *compressor) waitForOldest() {
	w := c.busy[0]
	c.err = cmp.Or(c.err, <-w.written)
	c.busy, c.idle = c.busy[1:], append(c.idle, w)
}

// finish ends the compressed stream.
func (c *compressor) finish() error {
	c.filling.last = true
	c.submit()
	for len(c.busy) > 0 {
		c.waitForOldest()
	}
	return c.err
}

// compressed is a file that has a compressor on loan.
type compressed struct {
	*compressor
	file    *file
	release func()
}

func (c *compressed) Close() error {
	if c.compressor == nil {
		return nil
	}
	err := cmp.Or(c.finish(), c.file.Close())
	if c.compressor = nil; err == nil {
		c.release()
	}
	return err
}
