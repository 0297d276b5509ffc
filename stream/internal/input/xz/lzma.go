package xz

import "math/bits"

const (
	states        = 12
	literalStates = 7 // the states below this follow a literal
	posStates     = 16
	minMatch      = 2
	literalSize   = 0x300 // probabilities for each context of a literal

	// maxSymbolSize is the most input that one literal or match can take.
	maxSymbolSize = 21
)

// The places of the probabilities for a length.
const (
	lenChoice  = 0
	lenChoice2 = 1
	lenLow     = 2
	lenMid     = lenLow + posStates*8
	lenHigh    = lenMid + posStates*8
	lenSize    = lenHigh + 256
)

// The places of all probabilities in a model.
const (
	isMatch     = 0
	isRep       = isMatch + states*posStates
	isRep0      = isRep + states
	isRep1      = isRep0 + states
	isRep2      = isRep1 + states
	isRep0Long  = isRep2 + states
	distSlot    = isRep0Long + states*posStates
	distSpecial = distSlot + 4*64
	distAlign   = distSpecial + 128
	matchLen    = distAlign + 16
	repLen      = matchLen + lenSize
	literals    = repLen + lenSize
)

var afterLiteral = [16]uint8{0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5}

// lzma decodes literals and matches from the chunk of its model into its window.
type lzma struct {
	window
	coder   rangeDecoder
	state   uint32
	reps    [4]uint32 // the latest distances, less one
	pending int       // bytes of the last match that are still to be written

	contextBits, literalMask, posMask uint32
	model
}

// setProperties reports whether they are valid.
func (z *lzma) setProperties(b byte) bool {
	lc, lp, pb := b%9, b/9%5, b/45
	z.contextBits, z.literalMask, z.posMask = uint32(lc), 1<<lp-1, 1<<pb-1
	return pb <= 4 && lc+lp <= 4
}

func (z *lzma) resetState() {
	z.state, z.reps = 0, [4]uint32{}
	used := z.probs[:literals+literalSize*(z.literalMask+1)<<z.contextBits]
	for i := range used {
		used[i] = 1 << (probBits - 1)
	}
}

// decode writes the window up to end, but starts no symbol after the offset last of the chunk.
// It returns false at a match that reaches too far.
func (z *lzma) decode(end, last int) bool {
	r, m, pos, state := z.coder, &z.model, z.pos, z.state
	if n := min(z.pending, end-pos); n > 0 {
		z.repeat(pos, int(z.reps[0])+1, n)
		pos, z.pending = pos+n, z.pending-n
	}
	for pos < end && r.at <= last {
		var set bool
		posState := uint32(pos-z.origin) & z.posMask
		if r, set = r.refill(m).flag(&m.probs[(isMatch+state*posStates+posState)%probsSize]); !set {
			var c uint32
			if pos != z.origin {
				c = uint32(z.buf[z.behind(pos, 1)])
			}
			base := literals + literalSize*((uint32(pos-z.origin)&z.literalMask<<8|c)<<(z.contextBits&7)>>8)
			if state < literalStates {
				r, c = m.tree(r, base, 0x100)
			} else {
				r, c = m.matchedLiteral(r, base, uint32(z.buf[z.behind(pos, int(z.reps[0])+1)]))
			}
			z.buf[pos] = byte(c)
			pos, state = pos+1, uint32(afterLiteral[state%16])
			continue
		}
		var length uint32
		if r, set = r.refill(m).flag(&m.probs[(isRep+state)%probsSize]); set {
			r, length, state = z.repeatedMatch(r, state, posState)
		} else {
			z.reps[3], z.reps[2], z.reps[1] = z.reps[2], z.reps[1], z.reps[0]
			r, length = m.length(r, matchLen, posState)
			r, z.reps[0] = m.distance(r, length)
			state = nextState(state, 7, 10)
		}
		if z.reps[0] >= z.reach || int(z.reps[0]) >= pos-z.origin {
			z.pos = pos
			return false
		}
		n := min(int(length), end-pos)
		z.repeat(pos, int(z.reps[0])+1, n)
		pos, z.pending = pos+n, int(length)-n
	}
	z.coder, z.pos, z.state = r, pos, state
	return true
}

func nextState(state, ifAfterLiteral, ifAfterMatch uint32) uint32 {
	if state < literalStates {
		return ifAfterLiteral
	}
	return ifAfterMatch
}

// repeatedMatch decodes a match at one of the latest distances, and moves that to the front.
func (z *lzma) repeatedMatch(r rangeDecoder, state, posState uint32) (_ rangeDecoder, length, next uint32) {
	var set bool
	m, reps := &z.model, &z.reps
	if r, set = r.refill(m).flag(&m.probs[(isRep0+state)%probsSize]); !set {
		if r, set = r.refill(m).flag(&m.probs[(isRep0Long+state*posStates+posState)%probsSize]); !set {
			return r, 1, nextState(state, 9, 11)
		}
	} else if r, set = r.refill(m).flag(&m.probs[(isRep1+state)%probsSize]); !set {
		reps[0], reps[1] = reps[1], reps[0]
	} else if r, set = r.refill(m).flag(&m.probs[(isRep2+state)%probsSize]); !set {
		reps[0], reps[1], reps[2] = reps[2], reps[0], reps[1]
	} else {
		reps[0], reps[1], reps[2], reps[3] = reps[3], reps[0], reps[1], reps[2]
	}
	r, length = m.length(r, repLen, posState)
	return r, length, nextState(state, 8, 11)
}

func (m *model) length(r rangeDecoder, base, posState uint32) (rangeDecoder, uint32) {
	var set bool
	var least, size uint32
	if r, set = r.refill(m).flag(&m.probs[(base+lenChoice)%probsSize]); !set {
		base, least, size = base+lenLow+posState*8, minMatch, 8
	} else if r, set = r.refill(m).flag(&m.probs[(base+lenChoice2)%probsSize]); !set {
		base, least, size = base+lenMid+posState*8, minMatch+8, 8
	} else {
		base, least, size = base+lenHigh, minMatch+16, 256
	}
	r, n := m.tree(r, base, size)
	return r, least + n
}

// distance returns that of a new match, less one. A slot gives its two highest bits and its size;
// the lowest bits come in reverse order.
func (m *model) distance(r rangeDecoder, length uint32) (rangeDecoder, uint32) {
	const firstDirectSlot, alignBits = 14, 4
	r, slot := m.tree(r, distSlot+min(length-minMatch, 3)*64, 64)
	if slot < 4 {
		return r, slot
	}
	n := slot/2 - 1
	distance := (2 | slot&1) << (n & 31)
	base := distSpecial + distance - slot
	if slot >= firstDirectSlot {
		var middle uint32
		r, middle = m.direct(r, n-alignBits)
		distance, base, n = distance+middle<<alignBits, distAlign, alignBits
	}
	r, low := m.tree(r, base, 1<<(n&31))
	return r, distance + uint32(bits.Reverse8(uint8(low)))>>((8-n)&31)
}
