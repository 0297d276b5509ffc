package number

import (
	"math/big"
	"strings"
	"testing"
)

// FuzzParse compares int() with math/big, and float() with int().
func FuzzParse(f *testing.F) {
	for _, text := range []string{"12", " -1_000 ", "0x_fF", "0b1", "007", "٤٢", "9223372036854775808", "1e3", "-nan"} {
		f.Add(text, uint8(9))
		f.Add(text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		base := int(choice % 36)
		if base > 0 {
			base++
		}
		n, err := ParseInt(text, base)
		plain := strings.ReplaceAll(normalize(text), "_", "")
		want, ok := new(big.Int).SetString(plain, base)
		if err != nil {
			if ok && want.IsInt64() && base != 0 && plain == text {
				t.Errorf("%v, for %v", err, want)
			}
			return
		}
		if !ok {
			want, ok = new(big.Int).SetString(plain, 0) // it has a prefix
		}
		if !ok || want.Cmp(big.NewInt(n)) != 0 {
			t.Errorf("got %d, want %v", n, want)
		}
		if x, err := ParseFloat(text); base == 10 && (err != nil || x != float64(n)) {
			t.Errorf("as a float, %d is %v: %v", n, x, err)
		}
	})
}
