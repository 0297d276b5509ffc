package window

import (
	"errors"

	"github.com/talstream/talstream/stream/internal/fault"
)

// ErrCut is what a Reader returns, and then a scanner, where the input goes on for someone else.
var ErrCut = errors.New("the input is cut here")

// Split moves the start of what w has not consumed into piece, which is then Cut. It reads up to
// size bytes, as far as that needs no waiting, and cut says how many of them go. All that w has
// consumed is dropped. It returns how many cut was shown.
func (w *Window) Split(piece *Window, size int, cut func(text []byte) int) (seen int) {
	w.At, w.Offset = w.Position(w.Pos), w.Offset+int64(w.Pos)
	piece.Reset(Input{Name: w.Name, Offset: w.Offset, At: w.At})
	size = min(size, cap(w.Buf)-Padding)
	text := append(Reserve(piece.Buf, max(size, len(w.Buf)-w.Pos)+Padding), w.Buf[w.Pos:]...)
	for len(text) < size && w.hasMore() && !w.WouldWait() {
		text = w.readInto(text, size)
	}
	seen = min(len(text), size)
	n := cut(text[:seen])
	piece.Buf, piece.Cut = text[:n], true
	w.restart(w.Offset+int64(n), w.At.After(piece.Buf))
	w.Buf = append(w.Buf, text[n:]...)
	return seen
}

// Unsplit puts back text that Split has taken, which began at a place. It keeps that memory.
func (w *Window) Unsplit(text []byte, offset int64, at fault.Position) {
	w.unread = append(append(text, w.Buf...), w.unread...)
	w.Ended, w.Cut = false, false
	w.restart(offset, at)
}

// Jump has a window that is Cut, and is all consumed, go on with the text at another place.
func (w *Window) Jump(offset int64, at fault.Position) {
	w.Cut, w.err = false, nil
	w.restart(offset, at)
}

func (w *Window) restart(offset int64, at fault.Position) {
	w.Buf, w.Pos, w.Offset, w.At, w.counted, w.countAt = w.Buf[:0], 0, offset, at, 0, at
}
