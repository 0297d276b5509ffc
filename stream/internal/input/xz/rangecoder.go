package xz

const (
	probBits  = 11
	probMoves = 5 // a probability moves by this power of two of what it has left to go
	probsSize = 1 << 14
)

// rangeDecoder is passed and returned by value, which keeps it in registers.
type rangeDecoder struct {
	width, code uint32
	at          int // in the chunk
}

// model is what a rangeDecoder reads from. The sizes are powers of two, so that an index which is
// reduced to them needs no check.
type model struct {
	probs [probsSize]uint16
	chunk [maxPackedChunk]byte
}

// refill must come before each bit.
func (r rangeDecoder) refill(m *model) rangeDecoder {
	if r.width < 1<<24 {
		return rangeDecoder{r.width << 8, r.code<<8 | uint32(m.chunk[uint16(r.at)]), r.at + 1}
	}
	return r
}

// flag decodes a bit that the caller branches on.
func (r rangeDecoder) flag(p *uint16) (rangeDecoder, bool) {
	bound := r.width >> probBits * uint32(*p)
	if r.code < bound {
		*p += (1<<probBits - *p) >> probMoves
		r.width = bound
		return r, false
	}
	*p -= *p >> probMoves
	r.width -= bound
	r.code -= bound
	return r, true
}

// bit decodes without a branch, for the bits of a number, which a processor cannot predict.
// The mask is all ones for a zero.
func (r rangeDecoder) bit(p uint32) (_ rangeDecoder, mask uint32) {
	bound := r.width >> probBits * p
	mask = uint32((uint64(r.code) - uint64(bound)) >> 32)
	rest := r.width - bound
	return rangeDecoder{rest ^ (rest^bound)&mask, r.code - bound + bound&mask, r.at}, mask
}

// adapt returns a probability after a bit with the given mask.
func adapt(p, mask uint32) uint16 {
	const kept = 1<<probMoves - 1
	return uint16(((p+1)*kept + mask&(1<<probBits-kept)) >> probMoves)
}

// tree decodes a number below size, highest bit first, with the probabilities after base.
// It loads those of both branches before it knows which is taken.
func (m *model) tree(r rangeDecoder, base, size uint32) (rangeDecoder, uint32) {
	probs := (*[512]uint16)(m.probs[base:])
	node, p := uint32(1), uint32(probs[1])
	for node < size {
		var mask uint32
		r, mask = r.refill(m).bit(p)
		i := uint(uint8(node))
		probs[i] = adapt(p, mask)
		one := uint32(probs[2*i+1])
		node, p = 2*node+1+mask, one^(one^uint32(probs[2*i]))&mask
	}
	return r, node - size
}

// matchedLiteral decodes a byte that follows a match. While its bits agree with those of the byte
// that would have continued the match, they have probabilities of their own.
func (m *model) matchedLiteral(r rangeDecoder, base, match uint32) (rangeDecoder, uint32) {
	node, agree := uint32(1), uint32(0x100)
	for node < 0x100 {
		var mask uint32
		match <<= 1
		prob := &m.probs[(base+agree+match&agree+node)%probsSize]
		p := uint32(*prob)
		r, mask = r.refill(m).bit(p)
		*prob = adapt(p, mask)
		node, agree = 2*node+1+mask, agree&(match^mask)
	}
	return r, node
}

// direct decodes n bits that have no probabilities.
func (m *model) direct(r rangeDecoder, n uint32) (_ rangeDecoder, v uint32) {
	for ; n > 0; n-- {
		r = r.refill(m)
		r.width >>= 1
		r.code -= r.width
		mask := uint32(int32(r.code) >> 31)
		r.code += r.width & mask
		v = 2*v + 1 + mask
	}
	return r, v
}
