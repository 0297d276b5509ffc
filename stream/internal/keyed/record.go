package keyed

import (
	"encoding/binary"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
)

// Codec makes a record again from its text. It knows what surrounded the record in its input.
type Codec interface {
	// Decode returns the value of text, which is well-formed and is never changed.
	Decode(text []byte, at fault.Position) (scope.Value, error)
	// Same reports whether another Codec would give the same values.
	Same(other Codec) bool
}

// Record is a record as text. It borrows from the batch that it was read in.
type Record struct {
	Codec      Codec
	Batch      []byte
	At         fault.Position // of the batch
	Start, End int
}

// Storable is a scope.Container whose values can be kept as text.
type Storable interface {
	// Store returns a value as a Record, or reports false for one that is more than a stretch of text.
	Store(at int64) (Record, bool)
}

// Packer turns values into bytes and back. What is not Storable, or borrows nothing anyway, it
// keeps as it is. Pack belongs to one goroutine; once that is done, any number may Unpack.
type Packer struct {
	codecs []Codec
	kept   []scope.Value
	head   []byte

	// The last place that was worked out, so that the lines of a batch are counted once.
	batchAt, at fault.Position
	batch       *byte
	counted     int
}

// Pack returns the bytes of a value, in two pieces that are good until the next call.
func (p *Packer) Pack(v scope.Value) (head, text []byte) {
	c, at := v.Container()
	stable := v.Stable()
	if storable, ok := c.(Storable); ok && !stable {
		if r, ok := storable.Store(at); ok {
			return p.PackRecord(r)
		}
	}
	if v.Kind() == scope.Null {
		return nil, nil
	}
	if !stable {
		v = v.Own()
	}
	p.kept = append(p.kept, v)
	p.head = binary.AppendUvarint(append(p.head[:0], 0), uint64(len(p.kept)-1))
	return p.head, nil
}

// PackRecord is Pack for a value that is at hand as text.
func (p *Packer) PackRecord(r Record) (head, text []byte) {
	if n := len(p.codecs); n == 0 || p.codecs[n-1] != r.Codec && !p.codecs[n-1].Same(r.Codec) {
		p.codecs = append(p.codecs, r.Codec)
	}
	if p.batch != &r.Batch[0] || p.batchAt != r.At || r.Start < p.counted {
		p.batch, p.batchAt, p.at, p.counted = &r.Batch[0], r.At, r.At, 0
	}
	p.at, p.counted = p.at.After(r.Batch[p.counted:r.Start]), r.Start
	p.head = p.head[:0]
	for _, n := range [...]int{len(p.codecs), p.at.Line, p.at.Column} {
		p.head = binary.AppendUvarint(p.head, uint64(n))
	}
	return p.head, r.Batch[r.Start:r.End]
}

// Unpack returns the value of the two pieces, joined. It keeps them.
func (p *Packer) Unpack(packed []byte) (scope.Value, error) {
	if len(packed) == 0 {
		return scope.Nothing(), nil
	}
	next := func() int {
		n, size := binary.Uvarint(packed)
		packed = packed[size:]
		return int(n)
	}
	codec := next()
	if codec == 0 {
		return p.kept[next()], nil
	}
	at := fault.Position{Line: next(), Column: next()}
	return p.codecs[codec-1].Decode(packed, at)
}
