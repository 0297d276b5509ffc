package bzip2

// Undoing the Burrows-Wheeler transform means following a chain through a table of up to 3.6 MB,
// where each step waits for the memory that the step before it named. To overlap those waits, the
// chain is cut at every row that is a multiple of spacing. Several lanes walk the pieces side by
// side, and the pieces are then joined in the order of the chain.

const (
	lanes   = 16
	spacing = 512
)

// piece is a stretch of the chain that a lane has walked.
type piece struct {
	start, end int    // of its bytes in the lanes' output
	next       uint32 // the row that follows it
}

type inverter struct {
	links  []uint32 // by row: the next row, above the first byte of this one
	pieces []piece  // by first row, divided by spacing
}

// invert writes the text whose sorted rotations end in column and include it at row origin.
// It overwrites column.
func (v *inverter) invert(text, column []byte, counts *[256]uint32, origin uint32) {
	v.link(column, counts)
	v.pieces = v.pieces[:0]
	if len(column) > lanes*spacing {
		v.walk(column)
	}
	// A text that repeats itself has a short chain, which this goes round several times.
	for row := origin; len(text) > 0; {
		if row%spacing != 0 || int(row/spacing) >= len(v.pieces) {
			text[0], row, text = byte(v.links[row]), v.links[row]>>8, text[1:]
			continue
		}
		p := v.pieces[row/spacing]
		row, text = p.next, text[copy(text, column[p.start:p.end]):]
	}
}

func (v *inverter) link(column []byte, counts *[256]uint32) {
	var next [256]uint32
	for c := 1; c < len(next); c++ {
		next[c] = next[c-1] + counts[c-1]
	}
	v.links = resize(v.links, len(column))
	links := v.links
	for i, c := range column {
		row := next[c]
		links[row], next[c] = uint32(i)<<8|uint32(c), row+1
	}
}

// walk notes pieces until there are too few left to start, and cuts the last ones short there.
// No row is met twice and the lanes keep step, so an equal share of out is enough for each.
func (v *inverter) walk(out []byte) {
	var rows [lanes]uint32
	var current [lanes]int
	share := len(out) / lanes
	for at := 0; ; at = stride(v.links, out, at, &rows) {
		more := (len(v.pieces)+lanes)*spacing < len(out)
		for lane, row := range rows {
			if more && row%spacing != 0 {
				continue
			}
			if at > 0 {
				p := &v.pieces[current[lane]]
				p.end, p.next = lane*share+at, row
			}
			if more {
				rows[lane], current[lane] = uint32(len(v.pieces)*spacing), len(v.pieces)
				v.pieces = append(v.pieces, piece{start: lane*share + at})
			}
		}
		if !more {
			return
		}
	}
}

// stride moves all lanes on until one meets the start of a piece, and returns the length of their output.
// If it were inlined, its variables would not stay in registers.
//
//go:noinline
func stride(links []uint32, out []byte, at int, rows *[lanes]uint32) int {
	for share := len(out) / lanes; ; {
		var met uint32 // negative once a row is a multiple of spacing
		for lane, to := 0, at; lane < lanes; lane, to = lane+1, to+share {
			link := links[rows[lane]]
			out[to], rows[lane] = byte(link), link>>8
			met |= link>>8%spacing - 1
		}
		if at++; int32(met) < 0 {
			return at
		}
	}
}
