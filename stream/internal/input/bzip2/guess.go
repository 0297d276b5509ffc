package bzip2

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	maxThreads = 8       // each takes about 6 MiB
	maxPacked  = 1 << 20 // a block that is longer than this is not guessed at
	searchSize = 16 << 10
)

// guessAfter is how much must be decoded before other threads help. So none are started for a small
// input, or for one that has been opened and waits for its turn. It is less than one block of level 9.
var guessAfter = 768 << 10

// guess is an attempt to decode the bits between two magics.
type guess struct {
	start int64 // the bit where its magic is
	data  []byte

	done  sync.WaitGroup // guards all below
	sound bool
	bits  uint // of the block, after its magic
	block block
}

// guesser keeps guesses under way ahead of a Reader.
type guesser struct {
	decoders chan *decoder // one for each thread; whoever holds one may work
	queue    []*guess      // in the order of the input
	spare    []*guess
	open     int64 // the bit of the last magic if that starts a block, or else -1
	searched int64 // no magic that is still to be found starts before this bit
	stopping atomic.Bool
}

func (g *guesser) reset(threads int) {
	g.stop()
	if threads = min(max(threads, 1), maxThreads); threads != cap(g.decoders) {
		g.decoders = make(chan *decoder, threads)
		g.decoders <- new(decoder)
	}
	g.open, g.searched = -1, 0
}

// stop leaves one decoder, which is all that a small input needs.
func (g *guesser) stop() {
	g.stopping.Store(true)
	for len(g.queue) > 0 {
		g.pop()
	}
	g.stopping.Store(false)
	for len(g.decoders) > 1 {
		<-g.decoders
	}
	g.spare = nil
}

// pop waits for the oldest guess, which is valid until another is started.
func (g *guesser) pop() *guess {
	first := g.queue[0]
	first.done.Wait()
	g.queue, g.spare = slices.Delete(g.queue, 0, 1), append(g.spare, first)
	return first
}

// take is called when in has just passed the magic at start. If another thread could decode that
// block, take exchanges it with b, passes it in the input and returns true.
func (g *guesser) take(in *bitReader, start int64, limit int, b *block) bool {
	if cap(g.decoders) == 1 {
		return false
	}
	if g.searched == 0 {
		for len(g.decoders) < cap(g.decoders) {
			g.decoders <- new(decoder)
		}
	}
	for len(g.queue) > 0 && g.queue[0].start < start {
		g.pop() // its magic was chance, inside an earlier block
	}
	if g.searched <= start {
		g.open, g.searched = start, in.position()
	} else if g.open < start {
		g.open = -1
	}
	g.search(in, limit)
	if len(g.queue) == 0 || g.queue[0].start != start {
		return false
	}
	first := g.pop()
	if !first.sound || len(first.block.text) > limit {
		return false
	}
	*b, first.block = first.block, *b
	in.advance(first.bits)
	return true
}

// search starts guesses until there are enough, or the input pauses.
func (g *guesser) search(in *bitReader, limit int) {
	const magicBytes = magicBits/8 + 1
	enough := cap(g.decoders) + 1
	g.searched = max(g.searched, in.position())
	for len(g.queue) < enough {
		from := int(g.searched/8 - in.Offset())
		if from > (len(g.queue)+1)*maxPacked || !in.Gather(from+magicBytes+1) {
			return
		}
		data := in.Bytes()[from:]
		data = data[:min(len(data), searchSize)]
		at, startsBlock := findMagic(data, int(g.searched%8))
		if at < 0 {
			g.searched = (g.searched/8 + int64(len(data)-magicBytes)) * 8
			continue
		}
		found := g.searched/8*8 + int64(at)
		if g.open >= 0 && found-g.open <= maxPacked*8 {
			g.begin(in, found, limit)
		}
		if g.open, g.searched = -1, found+magicBits; startsBlock {
			g.open = found
		}
	}
}

// begin starts a guess at the bits from g.open to end.
func (g *guesser) begin(in *bitReader, end int64, limit int) {
	var next *guess
	if last := len(g.spare) - 1; last >= 0 {
		next, g.spare = g.spare[last], g.spare[:last]
	} else {
		next = new(guess)
	}
	first := g.open + magicBits
	next.start = g.open
	next.data = append(next.data[:0], in.Bytes()[first/8-in.Offset():(end+7)/8-in.Offset()]...)
	g.queue = append(g.queue, next)
	next.done.Go(func() {
		d := <-g.decoders
		defer func() { g.decoders <- d }()
		r := bitReader{used: uint(first % 8)}
		r.Load(next.data)
		next.sound = !g.stopping.Load() && d.decode(&r, limit, &next.block) == nil
		next.bits = uint(r.position() - first%8)
	})
}

// findMagic returns the first bit at or after from where either magic starts, or -1.
// It looks only at starts that have a whole word of data.
func findMagic(data []byte, from int) (at int, startsBlock bool) {
	at = -1
	for _, magic := range [...]uint64{blockMagic, endMagic} {
		for shift := range 8 {
			// However it is shifted, a magic fills the five bytes after the one where it starts.
			var shifted [8]byte
			binary.BigEndian.PutUint64(shifted[:], magic<<(64-magicBits-shift))
			for i := 0; i+8 <= len(data); i++ {
				skip := bytes.Index(data[i+1:len(data)-2], shifted[1:6])
				if skip < 0 {
					break
				}
				i += skip
				if bit := i*8 + shift; bit >= from && binary.BigEndian.Uint64(data[i:])<<shift>>(64-magicBits) == magic {
					if at < 0 || bit < at {
						at, startsBlock = bit, magic == blockMagic
					}
					break
				}
			}
		}
	}
	return at, startsBlock
}
