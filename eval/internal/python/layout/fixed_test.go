package layout

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestAppendFixedAgreesWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 200000 {
		f, decimals := math.Ldexp(rng.Float64(), rng.IntN(60)-20), rng.IntN(12)
		switch i % 3 {
		case 1: // ties
			f = math.Ldexp(float64(rng.IntN(1<<16)), -rng.IntN(12))
		case 2: // nearly ties
			f = float64(rng.IntN(1e7)) / 1000
		}
		if got, want := string(appendFixed(nil, f, decimals)), strconv.FormatFloat(f, 'f', decimals, 64); got != want {
			t.Fatalf("%v to %d decimals: got %s, want %s", f, decimals, got, want)
		}
	}
}
