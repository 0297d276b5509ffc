package xz

import (
	"io"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/input/packed"
)

// minJobSize is the size of the smallest block that is worth a thread.
var minJobSize int64 = 128 << 10

// job decodes one block into a window that holds all of it.
type job struct {
	memory []byte // ends with the input
	in     packed.Buffer
	block  blockReader
	held   int64

	progress chan int // the size of the output so far; closed at the end
	err      error    // valid once progress is closed
	read     int      // bytes of the output that have been passed on
}

// jobs is the blocks that other threads have.
type jobs struct {
	threads  int
	budget   int64
	queue    []*job // in the order of the input
	spare    *job   // the last to end, for its memory
	stopping atomic.Bool
}

// cost returns about the memory that a job for h holds.
func cost(h blockHeader) int64 {
	const decoderSize = 128 << 10
	return h.size + h.packedSize + h.packedSize/4 + decoderSize
}

// admits reports whether there is a thread and memory for a block, and would be for two like it.
func (js *jobs) admits(h blockHeader) bool {
	if len(js.queue) >= js.threads || h.filters != nil || h.packedSize == unknown || h.size < minJobSize ||
		max(h.size, h.packedSize) > js.budget || 2*cost(h) > js.budget {
		return false
	}
	held := cost(h)
	if js.spare != nil {
		held = max(held, js.spare.held)
	}
	for _, j := range js.queue {
		held += j.held
	}
	return held <= js.budget
}

// start takes the length bytes that follow h from in, where they are at hand.
func (js *jobs) start(in *packed.Buffer, h blockHeader, kind checkKind, length int) {
	j := js.spare
	if js.spare = nil; j == nil {
		j = new(job)
	}
	j.memory = in.Take(length, j.memory)
	j.in.Load(j.memory[len(j.memory)-length:])
	j.held, j.read = max(j.held, cost(h)), 0
	j.progress = make(chan int, h.size/stepSize+1) // so the job never waits
	js.queue = append(js.queue, j)
	go func() {
		defer close(j.progress)
		j.err = j.block.open(&j.in, h, kind, int(h.size))
		for told := 0; j.err == nil && !js.stopping.Load(); {
			_, j.err = j.block.next()
			if size := j.block.chunks.lzma.pos; size-told >= stepSize || j.err != nil {
				j.progress <- size
				told = size
			}
		}
	}()
}

// next waits for more output of the oldest job, or for its end. The output is valid until the next call.
func (js *jobs) next() (out []byte, ended bool, err error) {
	j := js.queue[0]
	if size, more := <-j.progress; more {
		out, j.read = j.block.chunks.lzma.buf[j.read:size], size
		return out, false, nil
	}
	if j.err != io.EOF {
		return nil, false, j.err
	}
	js.queue, js.spare = slices.Delete(js.queue, 0, 1), j
	return nil, true, nil
}

func (js *jobs) stop() {
	js.stopping.Store(true)
	for _, j := range js.queue {
		for range j.progress {
		}
	}
	js.stopping.Store(false)
	js.queue, js.spare = nil, nil
}
