// Package number does Python's arithmetic on int64 and float64. An integer that does not fit is an error.
package number

import (
	"cmp"
	"math"
	"math/big"

	"github.com/talstream/talstream/scope"
)

// Overflow describes an integer that does not fit.
func Overflow() error { return scope.Faultf("OverflowError", "the integer does not fit in 64 bits") }

func zeroDivision() error { return scope.Faultf("ZeroDivisionError", "division by zero") }

// Add returns a + b.
func Add(a, b int64) (int64, error) {
	if sum := a + b; (sum > a) == (b > 0) {
		return sum, nil
	}
	return 0, Overflow()
}

// Subtract returns a - b.
func Subtract(a, b int64) (int64, error) {
	if difference := a - b; (difference < a) == (b > 0) {
		return difference, nil
	}
	return 0, Overflow()
}

// Multiply returns a * b.
func Multiply(a, b int64) (int64, error) {
	product := a * b
	if a != 0 && (product/a != b || a == -1 && b == math.MinInt64) {
		return 0, Overflow()
	}
	return product, nil
}

// Divide returns a / b, rounded once.
func Divide(a, b int64) (float64, error) {
	const exact = 1 << 53
	if b == 0 {
		return 0, zeroDivision()
	}
	if a == 0 || max(a, b) <= exact && min(a, b) >= -exact {
		return float64(a) / float64(b), nil
	}
	f, _ := new(big.Rat).SetFrac(big.NewInt(a), big.NewInt(b)).Float64()
	return f, nil
}

// FloorDivide returns a // b.
func FloorDivide(a, b int64) (int64, error) {
	switch {
	case b == 0:
		return 0, zeroDivision()
	case b == -1:
		return Subtract(0, a)
	case a%b != 0 && (a < 0) != (b < 0):
		return a/b - 1, nil
	}
	return a / b, nil
}

// Modulo returns a % b, which has the sign of b.
func Modulo(a, b int64) (int64, error) {
	if b == 0 {
		return 0, zeroDivision()
	}
	rest := a % b
	if rest != 0 && (rest < 0) != (b < 0) {
		rest += b
	}
	return rest, nil
}

// Power returns a ** b, where b is not negative.
func Power(a, b int64) (result int64, err error) {
	for result = 1; b > 0 && err == nil; b >>= 1 {
		if b&1 == 1 {
			result, err = Multiply(result, a)
		}
		if b > 1 && err == nil {
			a, err = Multiply(a, a)
		}
	}
	return result, err
}

// Round returns round(n, digits).
func Round(n, digits int64) (int64, error) {
	if digits >= 0 {
		return n, nil
	}
	rounded := roundLeftOfPoint(new(big.Rat).SetInt64(n), digits)
	if !rounded.IsInt64() {
		return 0, Overflow()
	}
	return rounded.Int64(), nil
}

// roundLeftOfPoint rounds x to a negative number of digits, halves to even.
func roundLeftOfPoint(x *big.Rat, digits int64) *big.Int {
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(-max(digits, -maxDigits)), nil)
	divisor := new(big.Int).Mul(unit, x.Denom())
	quotient, rest := new(big.Int).DivMod(x.Num(), divisor, new(big.Int))
	if c := rest.Lsh(rest, 1).Cmp(divisor); c > 0 || c == 0 && quotient.Bit(0) == 1 {
		quotient.Add(quotient, big.NewInt(1))
	}
	return quotient.Mul(quotient, unit)
}

// Compare orders an integer and a float that is not NaN, without rounding the integer.
func Compare(n int64, f float64) int {
	if c := cmp.Compare(float64(n), f); c != 0 {
		return c
	}
	if f >= 1<<63 {
		return -1
	}
	return cmp.Compare(n, int64(f))
}
