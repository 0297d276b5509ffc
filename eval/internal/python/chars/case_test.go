package chars

import (
	"testing"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
)

func TestCaseAgreesWithFullMapping(t *testing.T) {
	upper, lower := cases.Upper(language.Und), cases.Lower(language.Und)
	for r := range rune(0x20000) {
		if !unicode.IsGraphic(r) {
			continue
		}
		s := string(r)
		if got, want := string(AppendUpper(nil, s)), upper.String(s); got != want {
			t.Errorf("upper of %U = %q, want %q", r, got, want)
		}
		if got, want := string(AppendLower(nil, s)), lower.String(s); got != want {
			t.Errorf("lower of %U = %q, want %q", r, got, want)
		}
	}
}
