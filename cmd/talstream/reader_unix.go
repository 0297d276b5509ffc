//go:build unix

package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// whileRead returns a context that ends with errClosedPipe once w, if that is a pipe, has no reader.
// A write would tell, but a run that drops most records may not come to one for hours.
func whileRead(parent context.Context, w io.Writer) (_ context.Context, stop func()) {
	f, ok := w.(*os.File)
	if !ok {
		return parent, func() {}
	}
	info, err := f.Stat()
	conn, _ := f.SyscallConn() // that fails only for nil
	if err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		return parent, func() {}
	}
	ctx, cancel := context.WithCancelCause(parent)
	go func() {
		for tick := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-ctx.Done():
				return
			case <-tick:
			}
			conn.Control(func(fd uintptr) {
				state := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLOUT}}
				if _, err := unix.Poll(state, 0); err == nil && state[0].Revents&(unix.POLLERR|unix.POLLHUP) != 0 {
					cancel(errClosedPipe)
				}
			})
		}
	}()
	return ctx, func() { cancel(nil) }
}
