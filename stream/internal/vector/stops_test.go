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
			want := slices.IndexFunc(append(slices.Clip(text[from:]), ','), func(c byte) bool { return stops.has[c] })
			if got := stops.Index(string(text[from:])); got != want {
				t.Fatalf("from %d: got %d, want %d", from, got, want)
			}
		}
	})
}

func TestQuotesAgreeWithALoop(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := string(rapid.SliceOfN(rapid.SampledFrom([]byte("aaaa\"'#&\xa2\xa7\x00")), 0, 100).Draw(t, "text"))
		for from := range len(text) + 1 {
			var want uint64
			for i, c := range []byte(text[from:min(from+64, len(text))]) {
				if c == '"' || c == '\'' {
					want |= 1 << i
				}
			}
			if got, twin := Quotes(text[from:]), quotesPortable(text[from:]); got != want || twin != want {
				t.Fatalf("from %d: got %b and %b, want %b", from, got, twin, want)
			}
		}
	})
}
