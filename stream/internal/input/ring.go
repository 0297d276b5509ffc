package input

import (
	"context"
	"io"
	"io/fs"
	"sync"
	"time"
)

const (
	minRing   = 32 << 10
	maxRing   = 512 << 10
	closeWait = 100 * time.Millisecond
)

// ring holds what a goroutine has read ahead. That goroutine reads straight into the free part,
// outside the lock, and is the only one to replace or rewind the buffer.
type ring struct {
	origin *origin

	mu          sync.Mutex
	buf         []byte
	start, used int
	err         error // follows the bytes
	users       int   // of buf: the goroutine until it ends, and the reader until stop

	filled, drained chan struct{} // each holds at most one wake-up
	timer           *time.Timer

	closed  chan struct{} // the goroutine is asked to end
	done    chan struct{} // it has ended
	stopped chan struct{} // stop has returned
	forget  func() bool   // keeps cancellation from calling stop
}

// startRing runs produce, whose result ends the stream, on a new goroutine.
func startRing(o *origin, produce func(*ring) error) *ring {
	r := &ring{
		origin: o, buf: newBuffer(minRing), users: 2,
		filled: make(chan struct{}, 1), drained: make(chan struct{}, 1),
		closed: make(chan struct{}), done: make(chan struct{}), stopped: make(chan struct{}),
	}
	r.forget = context.AfterFunc(o.ctx, r.stop)
	go func() {
		defer close(r.done)
		r.end(produce(r))
		r.leave()
	}()
	return r
}

// end sets the error that follows the bytes.
func (r *ring) end(err error) {
	r.mu.Lock()
	r.err = err
	r.mu.Unlock()
	wake(r.filled)
}

// leave gives back the buffer when its last user has no more need of it.
func (r *ring) leave() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.users--; r.users == 0 {
		releaseBuffer(r.buf)
		r.buf, r.start, r.used = nil, 0, 0
	}
}

func wake(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func isClosed(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// fill copies from src until it fails or ends, and returns its error, even io.EOF.
func (r *ring) fill(src io.Reader) error {
	for !isClosed(r.closed) {
		free := r.free()
		if len(free) == 0 {
			select {
			case <-r.drained:
			case <-r.closed:
			}
			continue
		}
		n, err := src.Read(free)
		r.mu.Lock()
		r.used += n
		r.mu.Unlock()
		wake(r.filled)
		if err != nil {
			return err
		}
	}
	return fs.ErrClosed
}

// free returns room for the next read: at most a quarter of a full ring, so that both sides keep busy.
func (r *ring) free() []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.used == 0:
		r.start = 0
	case r.used == len(r.buf) && len(r.buf) < maxRing:
		larger := newBuffer(4 * len(r.buf))
		n := copy(larger, r.buf[r.start:])
		copy(larger[n:], r.buf[:r.start])
		releaseBuffer(r.buf)
		r.buf, r.start = larger, 0
	}
	end := (r.start + r.used) % len(r.buf)
	return r.buf[end : end+min(len(r.buf)-end, len(r.buf)-r.used, maxRing/4)]
}

// take moves what is at hand into p.
func (r *ring) take(p []byte) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.used == 0 {
		return 0, r.err
	}
	for n < len(p) && r.used > 0 {
		copied := copy(p[n:], r.buf[r.start:min(r.start+r.used, len(r.buf))])
		n += copied
		r.start, r.used = (r.start+copied)%len(r.buf), r.used-copied
	}
	return n, nil
}

func (r *ring) Read(p []byte) (int, error) {
	for !isClosed(r.closed) {
		n, err := r.take(p)
		if n > 0 {
			wake(r.drained)
			return n, nil
		}
		if err != nil && !isClosed(r.closed) { // once closed, it may be our own interruption
			return 0, err
		}
		select {
		case <-r.filled:
		case <-r.closed:
		}
	}
	if err := context.Cause(r.origin.ctx); err != nil {
		return 0, err
	}
	return 0, r.origin.describe(fs.ErrClosed)
}

func (r *ring) ready(patience time.Duration) bool {
	if r.origin.steady || r.hasNews() {
		return true
	}
	if r.timer == nil {
		r.timer = time.NewTimer(patience)
	}
	r.timer.Reset(patience)
	defer r.timer.Stop()
	for !r.hasNews() {
		select {
		case <-r.filled:
		case <-r.closed:
			return true
		case <-r.timer.C:
			return r.hasNews()
		}
	}
	return true
}

func (r *ring) hasNews() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.used > 0 || r.err != nil
}

func (r *ring) close() {
	if r.forget() {
		r.stop()
	}
	<-r.stopped
}

// stop ends the goroutine. If that is in a read which cannot be interrupted, it ends with the read.
func (r *ring) stop() {
	defer close(r.stopped)
	close(r.closed)
	r.leave()
	if isClosed(r.done) {
		return
	}
	if d, ok := r.origin.r.(interface{ SetReadDeadline(time.Time) error }); ok {
		if d.SetReadDeadline(time.Unix(1, 0)) == nil {
			defer d.SetReadDeadline(time.Time{})
		}
	}
	select {
	case <-r.done:
	case <-time.After(closeWait):
	}
}
