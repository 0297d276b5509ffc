package main

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/talstream/talstream/cmd/talstream/internal/outfile"
)

type progressMode string

const (
	progressAuto   progressMode = "auto"
	progressAlways progressMode = "always"
)

// wantsProgress reports whether to draw a bar. Unasked, it stays out of logs, and out of output
// that is scrolling past on the terminal.
func (j *job) wantsProgress() bool {
	if j.progress != progressAuto {
		return j.progress == progressAlways
	}
	toScreen := (j.output == "" || j.output == outfile.Stdout) && isTerminal(j.std.out)
	return isTerminal(j.std.err) && !toScreen
}

// startProgress draws the bar, if one is wanted, until stop is called. The engine only adds to a
// counter; a goroutine does the drawing.
func (j *job) startProgress(document io.Reader) (stop func()) {
	if !j.wantsProgress() {
		return func() {}
	}
	var read atomic.Int64
	j.options.Progress = func(bytes int64) { read.Add(bytes) }
	total := inputSize(document, j.data, j.std.in)
	bar := newBar(j.std.err, total)

	wait, step := time.Second, time.Second
	if isTerminal(j.std.err) {
		step /= 8
	}
	if j.progress == progressAlways {
		wait = step
	}
	// A full bar no longer moves, so it stays short of the end while a second pass may be running.
	upTo := func(limit int64) int64 {
		if total > 0 {
			return min(read.Load(), limit)
		}
		return read.Load()
	}

	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for ; ; wait = step {
			select {
			case <-stopped:
				return
			case <-time.After(wait):
				j.console.draw(bar, upTo(total-1))
			}
		}
	})
	return func() {
		close(stopped)
		drawing.Wait()
		if j.progress == progressAlways {
			j.console.draw(bar, upTo(total))
			j.console.keepBar()
		} else {
			j.console.print("")
		}
	}
}

// newBar returns a bar of total bytes, or a spinner if the total is not known.
func newBar(w io.Writer, total int64) *progressbar.ProgressBar {
	if total <= 0 {
		total = -1
	}
	bar := progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(30),
		progressbar.OptionShowBytes(true),
		progressbar.OptionShowCount(),
		progressbar.OptionSetPredictTime(total > 0),
		progressbar.OptionSetSpinnerChangeInterval(0), // or it would draw from a goroutine of its own
	)
	bar.StartWithoutRender()
	return bar
}
