package main

import (
	"fmt"
	"io"
	"sync"
	"time"
	"unicode/utf8"
)

// console is standard error, which messages share with the progress bar.
type console struct {
	mu     sync.Mutex
	w      io.Writer
	bar    int // the width of the one that is on the screen, or 0
	closed bool
}

// print writes whole lines in place of the bar, which comes back at its next step.
func (c *console) print(lines string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.write(lines)
}

func (c *console) write(lines string) {
	if c.closed {
		return
	}
	if c.bar > 0 {
		fmt.Fprintf(c.w, "\r%*s\r", c.bar, "")
		c.bar = 0
	}
	io.WriteString(c.w, lines)
}

// notef prints a message of one line.
func (c *console) notef(format string, args ...any) { c.print(headline(fmt.Sprintf(format, args...))) }

// draw shows a bar in place of the last.
func (c *console) draw(bar string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		c.bar = max(c.bar, utf8.RuneCountInString(bar))
		fmt.Fprintf(c.w, "\r%-*s", c.bar, bar)
	}
}

// keepBar leaves the bar as it stands, on a line of its own.
func (c *console) keepBar() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bar = 0
	c.write("\n")
}

// lastWords prints a message and nothing after it. It gives up after a while, because standard
// error may be the same full pipe that the work is blocked on.
func (c *console) lastWords(message string, patience time.Duration) {
	said := make(chan struct{})
	go func() {
		defer close(said)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.write(headline(message))
		c.closed = true
	}()
	select {
	case <-said:
	case <-time.After(patience):
	}
}

// lineWatcher notes whether what was written ends in the middle of a line.
type lineWatcher struct {
	io.Writer
	midLine bool
}

func (w *lineWatcher) Write(p []byte) (int, error) {
	if len(p) > 0 {
		w.midLine = p[len(p)-1] != '\n'
	}
	return w.Writer.Write(p)
}
