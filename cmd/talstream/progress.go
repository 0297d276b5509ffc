package main

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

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
	total := inputSize(document, append(j.moreDocuments(), j.data...), j.std.in)
	if shard := j.options.Shard; shard != nil && total > 0 {
		total /= int64(shard.Count)
	}
	var merged atomic.Pointer[[2]int64] // the done and the total, while a sort is merging
	j.options.Merging = func(done, total int64) {
		if merged.Store(&[2]int64{done, total}); done >= total {
			merged.Store(nil)
		}
	}
	start := time.Now()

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
				if m := merged.Load(); m != nil {
					j.console.draw(mergeLine(m[0], m[1]))
				} else {
					j.console.draw(barLine(upTo(total-1), total, time.Since(start)))
				}
			}
		}
	})
	return func() {
		close(stopped)
		drawing.Wait()
		if j.progress == progressAlways {
			j.console.draw(barLine(upTo(total), total, time.Since(start)))
			j.console.keepBar()
		} else {
			j.console.print("")
		}
	}
}
