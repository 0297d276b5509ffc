package vector

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestStopsAgreeWithALoop(t *testing.T) {
	stops := NewStops(',', 0xC2, "\n\r")
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.SliceOf(rapid.SampledFrom([]byte("aaaaaaaaaaaa\t\x00\x0e-+\xac\x8a\xc3,\xc2\n\r"))).Draw(t, "text")
		for from := range len(text) + 1 {
			want := slices.IndexFunc(append(slices.Clip(text[from:]), ','), stops.Has)
			if got := stops.Index(string(text[from:])); got != want {
				t.Fatalf("from %d: got %d, want %d", from, got, want)
			}
		}
	})
}
