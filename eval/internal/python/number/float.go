package number

import (
	"math"
	"math/big"
	"strconv"

	"github.com/talstream/talstream/scope"
)

// maxDigits is further from the point, either way, than the digits that tell floats apart.
const maxDigits = 330

func floatOverflow() error {
	return scope.Faultf("OverflowError", "the result is too large for a float")
}

// Truncate returns int(f).
func Truncate(f float64) (int64, error) {
	switch {
	case math.IsNaN(f):
		return 0, scope.Faultf("ValueError", "cannot convert float NaN to integer")
	case f >= 1<<63 || f < -(1<<63):
		return 0, Overflow()
	}
	return int64(f), nil
}

// DivideFloat returns a / b.
func DivideFloat(a, b float64) (float64, error) {
	if b == 0 {
		return 0, zeroDivision()
	}
	return a / b, nil
}

// DivMod returns a // b and a % b.
func DivMod(a, b float64) (quotient, rest float64, err error) {
	if b == 0 {
		return 0, 0, zeroDivision()
	}
	rest = math.Mod(a, b)
	near := (a - rest) / b // a whole number but for rounding
	if rest == 0 {
		rest = math.Copysign(0, b)
	} else if (rest < 0) != (b < 0) {
		rest, near = rest+b, near-1
	}
	if near == 0 {
		return math.Copysign(0, a/b), rest, nil
	}
	if quotient = math.Floor(near); near-quotient > 0.5 {
		quotient++
	}
	return quotient, rest, nil
}

// RoundFloat returns round(f, digits). It rounds the exact binary value, so 2.675 gives 2.67.
func RoundFloat(f float64, digits int64) (float64, error) {
	switch {
	case digits > maxDigits || math.IsNaN(f) || math.IsInf(f, 0):
		return f, nil
	case digits >= 0:
		var buf [32]byte
		return strconv.ParseFloat(string(strconv.AppendFloat(buf[:0], f, 'f', int(digits), 64)), 64)
	}
	rounded, _ := roundLeftOfPoint(new(big.Rat).SetFloat64(f), digits).Float64()
	if math.IsInf(rounded, 0) {
		return 0, floatOverflow()
	}
	return math.Copysign(rounded, f), nil
}
