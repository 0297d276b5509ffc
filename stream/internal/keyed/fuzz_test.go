package keyed

import (
	"bytes"
	"math/big"
	"regexp"
	"testing"
)

// FuzzNumberKeys wants the keys of numbers to compare as math/big compares the numbers.
func FuzzNumberKeys(f *testing.F) {
	f.Add("1.50", "15e-1")
	f.Add("-0.001E+120", "-1e99")
	f.Add("-0", "0.00")
	literal := regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d{1,4})?$`)
	f.Fuzz(func(t *testing.T, a, b string) {
		if !literal.MatchString(a) || !literal.MatchString(b) {
			return
		}
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		keyA, keyB := appendDecimal(nil, a), appendDecimal(nil, b)
		if got, want := bytes.Compare(keyA, keyB), x.Cmp(y); got != want {
			t.Errorf("they compare as %d, want %d", got, want)
		}
		if token, rest := CutToken(append(keyA, keyB...)); token.Class != Number || !bytes.Equal(rest, keyB) {
			t.Errorf("%x is cut as %x", keyA, token.Bytes)
		}
	})
}
