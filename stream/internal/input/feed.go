package input

import (
	"errors"
	"io"
	"time"
)

// feed is the input of a decoder that has other threads. Such a decoder must not wait for a pipe
// while it has output to pass on, so Ready tries a read on another goroutine, and Read takes its result.
type feed struct {
	from   io.Reader
	steady bool // reads of from never wait for another process

	trying chan struct{} // closed when the read ends; nil if there is none
	buf    []byte
	unread []byte // of buf
	err    error  // follows unread
}

// Ready reports whether Read would return at once, and waits only briefly for that.
func (f *feed) Ready() bool {
	if f.steady || f.trying == nil && (len(f.unread) > 0 || f.err != nil) {
		return true
	}
	if f.trying == nil {
		f.try()
	}
	select {
	case <-f.trying:
		f.trying = nil
		return true
	case <-time.After(briefly):
		return false
	}
}

func (f *feed) try() {
	if f.buf == nil {
		f.buf = newBuffer(chunkSize)
	}
	done := make(chan struct{})
	f.trying = done
	go func() {
		defer close(done)
		n, err := f.from.Read(f.buf)
		f.unread, f.err = f.buf[:n], err
	}()
}

// wait returns once no goroutine is reading.
func (f *feed) wait() {
	if f.trying != nil {
		<-f.trying
		f.trying = nil
	}
}

func (f *feed) Read(p []byte) (n int, err error) {
	if f.wait(); len(f.unread) > 0 {
		n = copy(p, f.unread)
		f.unread = f.unread[n:]
		return n, nil
	}
	if f.err == nil {
		n, f.err = f.from.Read(p)
	}
	return n, f.err
}

// failedWith reports whether a read has returned err.
func (f *feed) failedWith(err error) bool { return f.trying == nil && errors.Is(err, f.err) }

// close waits for a read that is under way, and gives back the buffer.
func (f *feed) close() {
	f.wait()
	releaseBuffer(f.buf)
	*f = feed{}
}
