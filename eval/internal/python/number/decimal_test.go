package number

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestParseDecimalAgreesWithItsTwin(t *testing.T) {
	rng, accepted := rand.New(rand.NewPCG(1, 1)), 0
	for range 100000 {
		text := make([]byte, rng.IntN(19))
		for i := range text {
			text[i] = "0123456789012345678900.-"[rng.IntN(24)]
		}
		if got, ok := parseDecimal(string(text)); ok {
			if want, err := parseAnyFloat(string(text)); err != nil || math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s: got %v, want %v, %v", text, got, want, err)
			}
			accepted++
		}
	}
	if accepted < 10000 {
		t.Errorf("only %d were accepted", accepted)
	}
}
