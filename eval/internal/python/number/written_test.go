package number

import (
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

var writtenNumbers = map[string]string{
	"24,90": "24.90", "1.234,50": "1234.50", "1,234.50": "1234.50", "1 234,5": "1234.5", "1\u202f234\u202f567": "1234567",
	"1'234.50": "1234.50", "CHF 1’234.–": "1234", "Fr. 12.-": "12", "Fr.12.50": "12.50", "1.234,- €": "1234", "1,234,567": "1234567",
	"12,34,567.5": "1234567.5", "0,123": "0.123", "1234,567": "1234.567", "1 234,567": "1234.567", "$.50": ".50", "007": "007",
	"€ 24,90": "24.90", "24.90 EUR": "24.90", "R$ 5": "5", "$5 USD": "5", "12 kr.": "12", "１２円": "12", "+5": "5", "1,5E+3": "1.5E+3",
	"-3": "-3", "\u22123": "-3", "-€3": "-3", "€ -3": "-3", "12,50-": "-12.50", "(12.50)": "-12.50", "($12.50)": "-12.50", "(12,50) €": "-12.50",
}

func TestAppendPlain(t *testing.T) {
	for text, want := range writtenNumbers {
		if got, err := AppendPlain(nil, text, 0); err != nil || string(got) != want {
			t.Errorf("%q = %s, %v; want %s", text, got, err, want)
		}
	}
	for want, texts := range map[error]string{
		ErrAmbiguous: "1,234|1.234|-€ 999.000",
		ErrSyntax: "|€|nan|1.5k|5%|12 kg|2 MIO|3 M€|5 CR|1,23,4|1.2.3|01.03.2026|192.168.1.100|12 34|1 234.567,8|1234,567.8|0,123,456|" +
			"10-20|--3|(-3)|(3|3)|3+|1e|1e+|1,,2|1,2345.6|1,23,456,789|<5",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			if got, err := AppendPlain(nil, text, 0); err != want {
				t.Errorf("%q = %s, %v; want %v", text, got, err, want)
			}
		}
	}
}

// The result is a number, with the digits of the text.
func FuzzAppendPlain(f *testing.F) {
	for text := range writtenNumbers {
		f.Add(text)
	}
	onlyDigits := func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, decimal := range []byte{0, '.', ','} {
			plain, err := AppendPlain(nil, text, decimal)
			if err != nil {
				continue
			}
			if _, err := ParseFloat(string(plain)); err != nil || strings.Map(onlyDigits, string(plain)) != strings.Map(onlyDigits, normalize(text)) {
				t.Fatalf("%q gives %q", text, plain)
			}
		}
	})
}

func TestMoneyAgreesWithExactArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		f := float64(r.Int64N(1<<(1+r.IntN(62)))) / []float64{1, -8, 1000, -1e4, 1e18}[r.IntN(5)]
		places := r.IntN(6)
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'e', 14, 64))
		want := exact.FloatString(places) // rounds half away from zero
		if strings.Trim(want, "-0.") == "" {
			want = strings.TrimPrefix(want, "-")
		}
		if got := string(AppendMoney(nil, f, places)); got != want {
			t.Fatalf("%v to %d places = %s, want %s", f, places, got, want)
		}
	}
}
