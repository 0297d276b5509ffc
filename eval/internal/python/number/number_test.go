package number

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestIntegersAreExactOrRefused(t *testing.T) {
	edges := []int64{0, 1, -1, 2, -2, 3, 1 << 31, 1 << 32, -1 << 32, 3037000500, math.MaxInt64, math.MinInt64, math.MinInt64 + 1}
	for name, op := range map[string]struct {
		ours  func(a, b int64) (int64, error)
		exact func(z, a, b *big.Int) *big.Int
	}{"+": {Add, (*big.Int).Add}, "-": {Subtract, (*big.Int).Sub}, "*": {Multiply, (*big.Int).Mul}} {
		for _, a := range edges {
			for _, b := range edges {
				got, err := op.ours(a, b)
				want := op.exact(new(big.Int), big.NewInt(a), big.NewInt(b))
				if want.IsInt64() != (err == nil) || err == nil && got != want.Int64() {
					t.Errorf("%d %s %d = %d, %v; want %v", a, name, b, got, err, want)
				}
			}
		}
	}
	for _, a := range edges {
		for b := range int64(66) {
			got, err := Power(a, b)
			want := new(big.Int).Exp(big.NewInt(a), big.NewInt(b), nil)
			if want.IsInt64() != (err == nil) || err == nil && got != want.Int64() {
				t.Errorf("%d ** %d = %d, %v; want %v", a, b, got, err, want)
			}
		}
	}
}

func TestPowerFloatIsNearest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 6000 {
		a, n := math.Ldexp(random.Float64()-0.5, random.IntN(24)-18), random.IntN(80)-25
		if i%2 == 0 { // few bits, so that some powers are halfway between floats
			a, n = float64(1+random.IntN(2000))/8, 5+random.IntN(4)
		}
		exact := new(big.Rat).SetFloat64(a)
		if n < 0 {
			exact.Inv(exact)
		}
		size := big.NewInt(int64(max(n, -n)))
		want, _ := exact.SetFrac(new(big.Int).Exp(exact.Num(), size, nil), new(big.Int).Exp(exact.Denom(), size, nil)).Float64()
		if got, err := PowerFloat(a, float64(n)); got != want || err != nil {
			t.Errorf("%v ** %d = %v, %v; want %v", a, n, got, err, want)
		}
		if got, _ := PowerFloat(math.Abs(a), 0.5); got != math.Sqrt(math.Abs(a)) {
			t.Errorf("%v ** 0.5 = %v", math.Abs(a), got)
		}
	}
}

func TestParseDigitsAgreesWithParseAnyInt(t *testing.T) {
	for _, whole := range []string{"00123456789012345678901", "99999999999999999999", "12_3", "4/5:6", "-7 "} {
		for end := range len(whole) + 1 {
			s := whole[:end]
			got, gotErr := ParseInt(s, 10)
			want, wantErr := parseAnyInt(s, 10)
			if got != want || (gotErr == nil) != (wantErr == nil) {
				t.Errorf("%q: got %d, %v; want %d, %v", s, got, gotErr, want, wantErr)
			}
		}
	}
}
