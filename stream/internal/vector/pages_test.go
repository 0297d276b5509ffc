//go:build unix

package vector

import (
	"math/rand/v2"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// fenced returns two pages between two others that fault when they are touched.
func fenced(t *testing.T) []byte {
	size := os.Getpagesize()
	all, err := unix.Mmap(-1, 0, 4*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := unix.Munmap(all); err != nil {
			t.Error(err)
		}
	})
	pages := all[size : 3*size : 3*size]
	if err := unix.Mprotect(pages, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return pages
}

// atEdges visits texts near the start of the pages, near their end, and across their middle.
func atEdges(pages []byte, length int, visit func(text []byte)) {
	for gap := range 34 {
		for _, from := range []int{gap, len(pages)/2 - gap, len(pages) - gap - length} {
			visit(pages[from:][:length])
		}
	}
}

func TestSpecialAtPageEdges(t *testing.T) {
	pages, buffer := fenced(t), make([]byte, 128)
	for _, around := range []string{"<", "a"} {
		fill(pages, around)
		for length := range 68 {
			atEdges(pages, length, func(text []byte) {
				fill(text, "plain")
				compareSpecial(t, text, buffer, length+33)
				for at := length - 1; at >= 0; at-- {
					text[at] = '&'
					compareSpecial(t, text, buffer, length+33)
				}
				fill(text, around)
			})
		}
	}
}

func TestCharsAtPageEdges(t *testing.T) {
	pages := fenced(t)
	for _, filler := range []string{"plain", goodChars} {
		for length := range 100 {
			atEdges(pages, length, func(text []byte) {
				fill(text, filler)
				compareChars(t, text)
			})
		}
	}
}

func TestClassifyAtPageEdges(t *testing.T) {
	pages, classes := fenced(t), randomClasses(rand.New(rand.NewPCG(5, 6)), 2)
	for i := range pages {
		pages[i] = byte(37 * i)
	}
	for _, length := range []int{64, 128, 192} {
		atEdges(pages, length, func(text []byte) { compareClassify(t, classes, text) })
	}
}

func TestSearchesAtPageEdges(t *testing.T) {
	pages, stops := fenced(t), NewStops(',', '"', "\n")
	for length := range 130 {
		atEdges(pages, length, func(text []byte) {
			fill(text, "ab'c")
			s := borrow.String(text)
			_, n := stops.Append(make([]byte, 0, 200), s)
			if n != length || Quotes(s) != quotesPortable(s) || LineEnds(text) != 0 {
				t.Fatalf("%d bytes: got %d, %b and %d", length, n, Quotes(s), LineEnds(text))
			}
			if fill(text, "a b"); WordOrApostrophe(s, "word") != length {
				t.Fatalf("%d bytes: found a word", length)
			}
		})
	}
}
