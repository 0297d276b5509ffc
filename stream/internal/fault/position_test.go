package fault

import (
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

// plainAfter is the plain twin of Start.After.
func plainAfter(text string) Position {
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
	return Position{len(lines), 1 + utf8.RuneCountInString(lines[len(lines)-1])}
}

func TestAfterHoweverTheTextIsCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"\r", "\n", "\r\n", "a", "é", "a longer 東 run"}
	for range 300 {
		var text []byte
		for range random.IntN(9) {
			text = append(text, pieces[random.IntN(len(pieces))]...)
		}
		want := plainAfter(string(text))
		for i := range len(text) + 1 {
			for j := i; j <= len(text); j++ {
				if got := Start.After(text[:i]).After(text[i:j]).After(text[j:]); got.Shown() != want || got != Start.After(text) {
					t.Fatalf("%q cut at %d and %d: got %v, want %v", text, i, j, got, want)
				}
			}
		}
	}
}

func TestNoPlaceIsShownAsNone(t *testing.T) {
	if got := (Position{}).Shown(); got != (Position{}) {
		t.Errorf("got %v", got)
	}
}
