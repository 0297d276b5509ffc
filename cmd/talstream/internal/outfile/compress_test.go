package outfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/klauspost/compress/zstd"
)

// records returns text with matches near and far.
func records(size int) []byte {
	random, words := rand.New(rand.NewPCG(2, uint64(size))), noise(4000)
	var text []byte
	for len(text) < size {
		text = fmt.Appendf(text, "<r id='%d'>%s</r>\n", random.IntN(1e5), words[random.IntN(3900):][:random.IntN(60)])
	}
	return text[:size]
}

func threadedBatch(threads int) *Batch {
	b := NewBatch(nil, nil)
	b.SetThreads(threads)
	return b
}

// pack writes text in pieces of the given size.
func pack(t testing.TB, b *Batch, suffix string, text []byte, piece int) []byte {
	var out bytes.Buffer
	w := b.compress(suffix, &file{name: "out", w: &out})
	for p := range slices.Chunk(text, piece) {
		w.Write(p)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func unpack(suffix string, packed []byte) ([]byte, error) {
	if suffix == ".zst" {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
		return d.DecodeAll(packed, nil)
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	r.Multistream(false) // some readers know only the first member
	return io.ReadAll(r)
}

func TestThreadsDoNotChangeTheBytes(t *testing.T) {
	for suffix, format := range formats {
		batches := []*Batch{threadedBatch(2), threadedBatch(3), threadedBatch(64)}
		for _, size := range []int{5*format.blockSize + 7, 0, 100, format.blockSize, format.blockSize + 1, 2 * format.blockSize} {
			text := records(size)
			want := pack(t, threadedBatch(1), suffix, text, size+1)
			if got, err := unpack(suffix, want); err != nil || !bytes.Equal(got, text) {
				t.Errorf("%s: %d bytes came back as %d, %v", suffix, size, len(got), err)
			}
			for _, b := range batches {
				if !bytes.Equal(pack(t, b, suffix, text, 999*b.threads), want) {
					t.Errorf("%s: %d bytes differ on %d threads", suffix, size, b.threads)
				}
			}
		}
	}
}

// fullDisk fails one write, and counts them all.
type fullDisk struct{ writes, failing int }

var errFull = errors.New("no space")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.writes++; d.writes == d.failing {
		return 0, errFull
	}
	return len(p), nil
}

func TestNothingFollowsAFailedWrite(t *testing.T) {
	text := records(6 * formats[".gz"].blockSize)
	for failing := 1; failing <= 6; failing++ {
		synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is left
			disk := &fullDisk{failing: failing}
			w := threadedBatch(3).compress(".gz", &file{name: "out", w: disk})
			w.Write(text)
			if err := w.Close(); !errors.Is(err, errFull) || disk.writes != failing {
				t.Errorf("write %d failed: got %v after %d writes", failing, err, disk.writes)
			}
		})
	}
}

func FuzzCompression(f *testing.F) {
	f.Add(records(3000), uint16(500))
	f.Fuzz(func(t *testing.T, text []byte, blockSize uint16) {
		for suffix, format := range formats {
			small := format
			small.blockSize = max(int(blockSize), len(text)/20+1)
			formats[suffix] = small
			one, three := pack(t, threadedBatch(1), suffix, text, 7), pack(t, threadedBatch(3), suffix, text, 1000)
			formats[suffix] = format
			if got, err := unpack(suffix, three); err != nil || !bytes.Equal(got, text) || !bytes.Equal(one, three) {
				t.Errorf("%s: got %q, %v; on one thread %x, on three %x", suffix, got, err, one, three)
			}
		}
	})
}

func BenchmarkCompression(b *testing.B) {
	text := records(16 << 20)
	for _, suffix := range []string{".gz", ".zst"} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprint(suffix[1:], "/", threads), func(b *testing.B) {
				batch := threadedBatch(threads)
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					pack(b, batch, suffix, text, 64<<10)
				}
			})
		}
	}
}
