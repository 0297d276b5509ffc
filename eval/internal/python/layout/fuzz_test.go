package layout

import (
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzSpec wants the width to be filled exactly, and a decimal integer to keep its digits.
func FuzzSpec(f *testing.F) {
	for _, source := range []string{"", "é^9.2s", "+012,d", "#_x", "*=z10.3e", ".0%", "08.3g", "c"} {
		f.Add(source, "größe", int64(-1234567), 1234.5)
	}
	f.Fuzz(func(t *testing.T, source, text string, n int64, x float64) {
		spec, err := Parse(source)
		if err != nil || max(spec.Width, spec.Precision) > 1000 || !utf8.ValidString(source) || !utf8.ValidString(text) || spec.Type == 'c' {
			return
		}
		bare := spec
		bare.Width = 0
		for _, write := range []func(*Spec) ([]byte, error){
			func(s *Spec) ([]byte, error) { return s.AppendText(nil, text) },
			func(s *Spec) ([]byte, error) { return s.AppendInt(nil, n) },
			func(s *Spec) ([]byte, error) { return s.AppendFloat(nil, x) },
		} {
			padded, err := write(&spec)
			plain, _ := write(&bare)
			// Zeros that are grouped take one more place rather than begin with a separator.
			excess := utf8.RuneCount(padded) - max(spec.Width, utf8.RuneCount(plain))
			if err == nil && excess != 0 && (excess != 1 || spec.Group == 0) {
				t.Errorf("%q is padded to %q", plain, padded)
			}
		}
		if got, err := bare.AppendInt(nil, n); err == nil && (spec.Type == 0 || spec.Type == 'd') &&
			strings.NewReplacer(",", "", "_", "", "+", "", " ", "").Replace(string(got)) != strconv.FormatInt(n, 10) {
			t.Errorf("%d is written as %q", n, got)
		}
	})
}
