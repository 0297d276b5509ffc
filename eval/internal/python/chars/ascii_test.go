package chars

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestRunsOfASCIIAgreeWithSingleCharacters(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SampledFrom([]string{"Az@[`{", "eight ch", " ", "\x1c", "\x00", "\u0085", "\u00a0", "\u2003", "é", "É", "жЯ ы", "ſ", "Ⱥ", "東", "\xed\xa0\x80"})
		s := strings.Join(rapid.SliceOf(pieces).Draw(t, "pieces"), "")
		n, lower, upper := 0, []byte{}, []byte{}
		for i, r := range All(s) {
			if got := Offset(s, int64(n)); got != i {
				t.Fatalf("character %d is at %d, not %d", n, i, got)
			}
			one := string(Append(nil, r))
			if n++; r < 0xD800 {
				lower, upper = append(lower, strings.ToLower(one)...), append(upper, strings.ToUpper(one)...)
			} else {
				lower, upper = append(lower, one...), append(upper, one...)
			}
		}
		if Count(s) != n || Offset(s, int64(n)) != len(s) || string(AppendLower(nil, s)) != string(lower) || string(AppendUpper(nil, s)) != string(upper) {
			t.Fatalf("the count or the cases of %q differ", s)
		}
		for _, want := range append(strings.FieldsFunc(s, IsSpace), "") {
			start, end := NextWord(s)
			if s[start:end] != want {
				t.Fatalf("got %q, want %q", s[start:end], want)
			}
			s = s[end:]
		}
	})
}
