package bzip2

import (
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/talstream/talstream/stream/internal/input/packed/packedtest"
)

var samples = []string{"streams.bz2", "chance.bz2", "blocks.bz2", "varied.bz2"}

func TestMain(m *testing.M) {
	guessAfter = 0
	os.Exit(m.Run())
}

// readers has one for each number of threads, so that all tests also use them again after errors.
var readers [4]Reader

func decode(src *packedtest.Source, threads int) ([]byte, error) {
	r := &readers[threads]
	r.Reset(src, threads)
	defer r.Stop()
	return io.ReadAll(io.LimitReader(r, 8<<20))
}

// decodeEveryWay returns the result of one thread, and checks that the others agree.
func decodeEveryWay(t *testing.T, data []byte) ([]byte, error) {
	t.Helper()
	want, wantErr := decode(&packedtest.Source{Data: data}, 1)
	for i, src := range packedtest.Ways(data) {
		if got, err := decode(src, 2+i%2); err != wantErr || !bytes.Equal(got, want) {
			t.Fatalf("way %d: got %d bytes and %v, want %d and %v", i, len(got), err, len(want), wantErr)
		}
	}
	return want, wantErr
}

func standard(data []byte) ([]byte, error) {
	return io.ReadAll(io.LimitReader(bzip2.NewReader(bytes.NewReader(data)), 8<<20))
}

func TestSamples(t *testing.T) {
	var all []byte
	for _, name := range samples {
		all = append(all, packedtest.File(t, name)...)
		want, _ := standard(all)
		if got, err := decodeEveryWay(t, all); err != nil || !bytes.Equal(got, want) {
			t.Errorf("up to %s: got %d bytes of %d, %v", name, len(got), len(want), err)
		}
	}
}

func TestEveryCut(t *testing.T) {
	for _, name := range samples[:2] {
		data := packedtest.File(t, name)
		whole, _ := standard(data)
		for cut := range data {
			want, wantErr := standard(data[:cut])
			wrong := !bytes.HasPrefix(whole, want) // the standard library may make up the end of a block
			got, err := decodeEveryWay(t, data[:cut])
			if err != wantErr || !bytes.HasPrefix(whole, got) || len(got) != len(want) && !wrong {
				t.Fatalf("%s cut at %d: got %d bytes and %v, want %d and %v", name, cut, len(got), err, len(want), wantErr)
			}
		}
	}
}

func TestDamageGivesNoWrongByte(t *testing.T) {
	data := packedtest.File(t, "streams.bz2")
	want, _ := standard(data)
	for i := range data {
		damaged := slices.Clone(data)
		damaged[i] ^= 1 << (i % 8)
		if got, err := decodeEveryWay(t, damaged); !bytes.HasPrefix(want, got) || err == nil && len(got) < len(want) {
			t.Errorf("damage at %d: got %d bytes and %v", i, len(got), err)
		}
	}
}

func TestMagicByChance(t *testing.T) {
	data := packedtest.File(t, "chance.bz2")
	const blocks, streams = 6, 3
	magics := 0
	for at, _ := findMagic(data, 0); at >= 0; at, _ = findMagic(data, at+1) {
		magics++
	}
	if want := blocks + streams + blocks - 1; magics != want {
		t.Errorf("found %d magics, want %d", magics, want)
	}
}

func TestGuessesAreUsedAndBounded(t *testing.T) {
	var r Reader
	r.Reset(&packedtest.Source{Data: bytes.Repeat(packedtest.File(t, "varied.bz2"), 10)}, 3)
	defer r.Stop()
	for r.next() == nil {
		g := &r.guesser
		if n := len(g.queue) + len(g.spare); n > 4 || len(r.in.Bytes()) > 128<<10 {
			t.Fatalf("%d guesses and %d bytes are held", n, len(r.in.Bytes()))
		}
		if slices.ContainsFunc(g.spare, func(g *guess) bool { return !g.sound }) {
			t.Fatal("a guess failed")
		}
	}
	if len(r.guesser.spare) != 4 {
		t.Errorf("only %d guesses were under way at once", len(r.guesser.spare))
	}
}

func TestASilentPipeHoldsNothingBack(t *testing.T) {
	data := packedtest.File(t, "streams.bz2")
	for cut := range data {
		want, _ := standard(data[:cut])
		var got bytes.Buffer
		r := &readers[3]
		r.Reset(&packedtest.Source{Data: data[:cut], AtEnd: func() {
			if got.Len() != len(want) {
				t.Errorf("cut at %d: waits after %d bytes of %d", cut, got.Len(), len(want))
			}
		}}, 3)
		got.ReadFrom(r)
	}
}

func TestStopLeavesNoGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r Reader
		r.Reset(&packedtest.Source{Data: bytes.Repeat(packedtest.File(t, "varied.bz2"), 9)}, 4)
		r.Read(make([]byte, 1))
		r.Stop()
	})
}

func FuzzReader(f *testing.F) {
	f.Add(packedtest.File(f, "streams.bz2"))
	f.Add(packedtest.File(f, "chance.bz2"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := decodeEveryWay(t, data)
		// The two differ in which odd code tables they accept, but never in the text.
		want, wantErr := standard(data)
		if n := min(len(got), len(want)); wantErr == nil && !bytes.Equal(got[:n], want[:n]) || err == nil && len(got) < len(want) {
			t.Errorf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

// FuzzInvert reaches what the checksum hides from FuzzReader: any column gives the text of a plain walk.
func FuzzInvert(f *testing.F) {
	f.Add([]byte("ab"), uint16(9000), uint32(7))
	f.Add(packedtest.File(f, "streams.bz2"), uint16(40000), uint32(512))
	f.Fuzz(func(t *testing.T, pattern []byte, size uint16, origin uint32) {
		if len(pattern) == 0 || size == 0 {
			return
		}
		column, text := bytes.Repeat(pattern, int(size)/len(pattern)+1)[:size], make([]byte, size)
		var counts [256]uint32
		for _, c := range column {
			counts[c]++
		}
		var v inverter
		row := origin % uint32(size)
		v.invert(text, column, &counts, row)
		for i, c := range text {
			if c != byte(v.links[row]) {
				t.Fatalf("byte %d is wrong", i)
			}
			row = v.links[row] >> 8
		}
	})
}

func BenchmarkReader(b *testing.B) {
	data := bytes.Repeat(packedtest.File(b, "varied.bz2"), 40)
	for threads := 1; threads <= 2; threads++ {
		b.Run(fmt.Sprint(threads), func(b *testing.B) {
			var r Reader
			for b.Loop() {
				r.Reset(&packedtest.Source{Data: data}, threads)
				n, _ := io.Copy(io.Discard, &r)
				b.SetBytes(n)
			}
		})
	}
}
