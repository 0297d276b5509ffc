package xz

import "math"

const (
	copyStep = 16 // a match is copied in steps, and so may be written past its end
	maxDict  = math.MaxInt/2 - 4*copyStep
)

// window holds the latest output, for matches to refer to. It is a ring, somewhat longer than a
// match may reach, so that what is written past the end of a match harms nothing.
type window struct {
	buf    []byte // the ring, and copyStep bytes more
	size   int    // of the ring
	pos    int
	origin int    // pos less the bytes since the last reset, as far as that matters
	reach  uint32 // the greatest distance of a match
}

// open prepares for matches within reach, and keeps the memory if that is enough.
// The ring does not go round before keep bytes are written.
func (w *window) open(reach uint32, keep int) {
	w.size = keep&^(copyStep-1) + 3*copyStep
	if cap(w.buf) < w.size+copyStep {
		w.buf = make([]byte, w.size+copyStep)
	}
	w.buf, w.pos, w.origin, w.reach = w.buf[:w.size+copyStep], 0, 0, reach
}

// room returns how much may be written in one stretch.
func (w *window) room() int {
	if w.pos == w.size {
		w.pos = 0
		if w.origin > -w.size {
			w.origin -= w.size // a multiple of 16, so the low bits of a position stay right
		}
	}
	return w.size - w.pos
}

// behind returns the index of the byte at a distance before pos.
func (w *window) behind(pos, distance int) int {
	if pos < distance {
		pos += w.size
	}
	return pos - distance
}

// repeat writes n bytes at pos from a distance before it.
func (w *window) repeat(pos, distance, n int) {
	buf, from := w.buf, w.behind(pos, distance)
	if distance >= copyStep && from+n <= w.size {
		for i := 0; i < n; i += copyStep {
			*(*[copyStep]byte)(buf[pos+i:]) = [copyStep]byte(buf[from+i:])
		}
		return
	}
	for i := range n {
		buf[pos+i] = buf[from]
		if from++; from == w.size {
			from = 0
		}
	}
}
