package order

import (
	"context"
	"io"

	"github.com/talstream/talstream/stream/internal/spool"
)

// replay reads a spool once, in stretches.
type replay struct {
	ctx    context.Context
	from   *spool.Spool
	offset int64
	window []byte
	unread []byte // in window, from offset on
}

func newReplay(ctx context.Context, from *spool.Spool) *replay {
	return &replay{ctx: ctx, from: from, window: make([]byte, min(from.Size(), 64<<10))}
}

// copyUpTo writes what lies between the end of the last stretch and an offset.
func (r *replay) copyUpTo(w io.Writer, end int64) error {
	for r.offset < end {
		if len(r.unread) == 0 {
			if err := context.Cause(r.ctx); err != nil {
				return err
			}
			r.unread = r.window[:min(int64(len(r.window)), r.from.Size()-r.offset)]
			if _, err := r.from.ReadAt(r.unread, r.offset); err != nil {
				return err
			}
		}
		n := min(int64(len(r.unread)), end-r.offset)
		if _, err := w.Write(r.unread[:n]); err != nil {
			return err
		}
		r.offset, r.unread = r.offset+n, r.unread[n:]
	}
	return nil
}
