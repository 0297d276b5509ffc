package chars

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestWordsAtATimeAgreeWithCharacters(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	parts := []string{"a", "Z", "word ", "Several plain words ", " ", "  ", "\t", "\x1f", "\x7f", "@[`{", "é", "\u00a0", "\u2003", "日本"}
	for range 20000 {
		var s string
		for range rng.IntN(9) {
			s += parts[rng.IntN(len(parts))]
		}
		words := strings.FieldsFunc(s, IsSpace)
		for _, c := range [][2]string{
			{string(AppendUpper([]byte("-"), s)), "-" + strings.ToUpper(s)},
			{string(AppendLower([]byte("-"), s)), "-" + strings.ToLower(s)},
			{string(AppendReplaced([]byte("-"), s, ' ', '_')), "-" + strings.ReplaceAll(s, " ", "_")},
			{string(AppendWords([]byte("-"), s, " ", 1<<20)), "-" + strings.Join(words, " ")},
			{string(AppendWords(nil, s, ", ", 1<<20)), strings.Join(words, ", ")},
			{TrimBlanks(s), strings.TrimFunc(s, IsSpace)},
		} {
			if c[0] != c[1] {
				t.Fatalf("of %q: got %q, want %q", s, c[0], c[1])
			}
		}
	}
}
