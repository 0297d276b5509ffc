package vector

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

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
			for _, room := range []int{0, 200} {
				if got, n := stops.Append(make([]byte, 1, 1+room), string(text[from:])); n != want || string(got[1:]) != string(text[from:][:want]) {
					t.Fatalf("from %d: appended %q, want %d bytes", from, got[1:], want)
				}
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

func TestWordOrApostropheMatchesItsTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOf(rapid.SampledFrom([]string{" ", "\n", "a", "abc", "axc", "'", "é", strings.Repeat("b", 31)})).Draw(t, "text"), "")
		for from := range len(text) + 1 {
			for _, word := range []string{"a", "abc", "é", strings.Repeat("b", 40)} {
				if got, want := WordOrApostrophe(text[from:], word), wordOrApostrophePortable(text[from:], word); got != want {
					t.Fatalf("%q from %d: got %d, want %d", word, from, got, want)
				}
			}
		}
	})
}

func TestCountsAgreeWithTheLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all := strings.Join(rapid.SliceOfN(rapid.SampledFrom([]string{"\n", "\r", "\r\n", "é", "東😀", "a", strings.Repeat("b", 33)}), 0, 40).Draw(t, "text"), "")
		for from := range all {
			text := all[from:]
			ends, ascii := strings.Count(text, "\n")+strings.Count(text, "\r")-strings.Count(text, "\r\n"), strings.IndexAny(text+"é", "é東😀")
			if b := []byte(text); LineEnds(b) != ends || lineEndsPortable(b) != ends || Leads(b) != utf8.RuneCount(b) || ASCII(b) != ascii {
				t.Fatalf("%q: %d line ends, %d characters, %d bytes of ASCII", text, LineEnds(b), Leads(b), ASCII(b))
			}
		}
	})
}
