package fault

import (
	"math/rand/v2"
	"testing"
)

func TestLocatorAgreesWithCountingFromTheStart(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var l Locator
	for range 200 {
		var text []byte
		for range 30 {
			text = append(text, []string{"a", "é", "\n", "\r", "\r\n"}[rng.IntN(5)]...)
		}
		l.Reset()
		for range 10 {
			start, before := Position{1 + rng.IntN(5)/4, 1}, text[:rng.IntN(len(text)+1)]
			if got, want := l.After(start, before), start.After(before); got != want {
				t.Fatalf("%q from %v: got %v, want %v", before, start, got, want)
			}
		}
	}
}
