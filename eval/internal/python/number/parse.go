package number

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/talstream/talstream/eval/internal/python/chars"
)

// ErrSyntax is the error for text that is not a number.
var ErrSyntax = strconv.ErrSyntax

func normalize(s string) string {
	if s = strings.TrimSpace(s); !chars.IsASCII(s) {
		return strings.Map(chars.ASCIIDigit, s)
	}
	return s
}

func cutSign(s string) (sign, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[:1], s[1:]
	}
	return "", s
}

// ParseInt returns int(s, base), where base is 0 or from 2 to 36.
func ParseInt(s string, base int) (int64, error) {
	if base == 10 {
		if n, ok := parseDigits(s); ok {
			return n, nil
		}
	}
	return parseAnyInt(s, base)
}

// parseDigits reads the usual integer, and declines anything else.
func parseDigits(s string) (n int64, ok bool) {
	if s == "" || len(s) > 18 {
		return 0, false
	}
	for i := range len(s) {
		digit := s[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = n*10 + int64(digit)
	}
	return n, true
}

func parseAnyInt(s string, base int) (int64, error) {
	s = normalize(s)
	sign, digits := cutSign(s)
	if len(digits) > 2 && digits[0] == '0' {
		if i := strings.IndexByte("box", digits[1]|0x20); i >= 0 {
			if named := [...]int{2, 8, 16}[i]; base == 0 || base == named {
				base, digits = named, strings.TrimPrefix(digits[2:], "_")
			}
		}
	}
	if base == 0 {
		if base = 10; strings.HasPrefix(digits, "0") && strings.Trim(digits, "0_") != "" {
			return 0, ErrSyntax
		}
	}
	if digits == "" || strings.ContainsAny(digits[:1], "+-_") || strings.HasSuffix(digits, "_") || strings.Contains(digits, "__") {
		return 0, ErrSyntax
	}
	if digits = strings.ReplaceAll(digits, "_", ""); len(sign)+len(digits) < len(s) {
		s = sign + digits
	}
	n, err := strconv.ParseInt(s, base, 64)
	switch {
	case err == nil:
		return n, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, Overflow()
	}
	return 0, ErrSyntax
}

// ParseFloat returns float(s).
func ParseFloat(s string) (float64, error) {
	if f, ok := parseDecimal(s); ok {
		return f, nil
	}
	return parseAnyFloat(s)
}

// parseDecimal reads the usual number, and declines anything else. With at most 15 digits, those
// and the power of ten are exact as floats, so their quotient is rounded rightly.
func parseDecimal(s string) (f float64, ok bool) {
	digits, negative := strings.CutPrefix(s, "-")
	if digits == "" || len(digits) > 15 || digits == "." {
		return 0, false
	}
	n, point := int64(0), -1
	for i := range len(digits) {
		if digit := digits[i] - '0'; digit <= 9 {
			n = n*10 + int64(digit)
		} else if digits[i] != '.' || point >= 0 {
			return 0, false
		} else {
			point = i
		}
	}
	if f = float64(n); point >= 0 {
		f /= math.Pow10(len(digits) - 1 - point)
	}
	if negative {
		f = -f
	}
	return f, true
}

// parseAnyFloat reads Go's syntax, which is Python's but for hexadecimal and a signed NaN.
func parseAnyFloat(s string) (float64, error) {
	s = normalize(s)
	if _, rest := cutSign(s); len(rest) > 1 && rest[1]|0x20 == 'x' {
		return 0, ErrSyntax
	} else if len(rest) == 3 && strings.EqualFold(rest, "nan") {
		return math.NaN(), nil
	}
	f, err := strconv.ParseFloat(s, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, ErrSyntax
	}
	return f, nil
}
