package number

import (
	"math"

	"github.com/talstream/talstream/scope"
)

// PowerFloat returns a ** b, rounded to the nearest float. math.Pow is often an ulp or two from
// that, and so from CPython's result, and serves only for the special cases.
func PowerFloat(a, b float64) (float64, error) {
	rough := math.Pow(a, b)
	switch {
	case math.IsNaN(a) || math.IsNaN(b) || math.IsInf(a, 0) || math.IsInf(b, 0):
		return rough, nil
	case a == 0 && b < 0:
		return 0, scope.Faultf("ZeroDivisionError", "zero cannot be raised to a negative power")
	case a < 0 && b != math.Trunc(b):
		return 0, scope.Faultf("ValueError", "a fractional power of a negative number is complex, which is not supported")
	case math.IsInf(rough, 0):
		return 0, floatOverflow()
	case rough == 0 || math.Abs(a) == 1:
		return rough, nil
	}
	power := exp(log(math.Abs(a)).times(wide{hi: b}))
	if math.IsInf(power, 0) {
		return 0, floatOverflow()
	}
	return math.Copysign(power, rough), nil
}

// wide is the sum of two floats, the second below the last bit of the first: about 106 bits.
type wide struct{ hi, lo float64 }

var ln2 = wide{math.Ln2, math.Ln2 - 0x1.62e42fefa39efp-1}

func exactSum(a, b float64) wide {
	sum := a + b
	fromB := sum - a
	return wide{sum, (a - (sum - fromB)) + (b - fromB)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.hi, b.hi)
	return exactSum(sum.hi, sum.lo+a.lo+b.lo)
}

func (a wide) times(b wide) wide {
	product := float64(a.hi * b.hi) // the conversion forbids fusing with a later sum
	return exactSum(product, math.FMA(a.hi, b.hi, -product)+a.hi*b.lo+a.lo*b.hi)
}

func (a wide) over(b wide) wide {
	quotient := a.hi / b.hi
	rest := a.plus(b.times(wide{hi: -quotient}))
	return exactSum(quotient, rest.hi/b.hi)
}

// terms is enough for both series to reach the precision of a wide.
const terms = 22

// log sums the series of 2 atanh((m-1)/(m+1)), where x = m * 2**e and m is near 1.
func log(x float64) wide {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = 2*m, e-1
	}
	s := wide{hi: m - 1}.over(exactSum(m, 1))
	square := s.times(s)
	var sum wide
	for i := terms; i >= 0; i-- {
		sum = sum.times(square).plus(wide{hi: 2}.over(wide{hi: float64(2*i + 1)}))
	}
	return sum.times(s).plus(ln2.times(wide{hi: float64(e)}))
}

// exp sums the series of e**r, where x = r + k ln 2 and r is near 0.
func exp(x wide) float64 {
	k := math.Round(x.hi / math.Ln2)
	r := x.plus(ln2.times(wide{hi: -k}))
	sum := wide{hi: 1}
	for i := terms; i > 0; i-- {
		sum = sum.times(r).over(wide{hi: float64(i)}).plus(wide{hi: 1})
	}
	// An exact power can lie halfway between two floats, where the sum's own error must not decide.
	if gap := (sum.hi + 2*sum.lo) - sum.hi; math.Abs(gap-2*sum.lo) < math.Abs(gap)*0x1p-40 {
		sum = exactSum(sum.hi, gap/2)
	}
	// A subnormal result is rounded a second time, so what that loses is put back.
	result := math.Ldexp(sum.hi, int(k))
	if k < -1021 {
		lost := sum.hi - math.Ldexp(result, -int(k)) + sum.lo
		result += math.Ldexp(lost, int(k))
	}
	return result
}
