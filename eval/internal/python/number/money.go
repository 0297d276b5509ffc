package number

import (
	"math"
	"strconv"
)

// AppendMoney appends a finite f with some decimal places, rounded as a spreadsheet does: to 15
// significant digits, which undoes the error of binary fractions, and then half away from zero.
func AppendMoney(dst []byte, f float64, places int) []byte {
	const significant = 15
	var buf [32]byte
	text := strconv.AppendFloat(buf[:0], math.Abs(f), 'e', significant-1, 64) // d.dddde±xx
	exponent, _ := strconv.Atoi(string(text[significant+2:]))
	var scaled int64
	for _, c := range text[:significant+1] {
		if c != '.' {
			scaled = scaled*10 + int64(c-'0')
		}
	}

	// In units of the last place, the value is scaled followed by zeros.
	zeros := exponent - (significant - 1) + places
	if zeros < -significant {
		scaled = 0
	} else if zeros < 0 {
		unit := int64(math.Pow10(-zeros))
		scaled = (scaled + unit/2) / unit
	}
	if scaled == 0 {
		zeros = 0
	} else if f < 0 {
		dst = append(dst, '-')
	}
	units := strconv.AppendInt(buf[:0], scaled, 10)
	for range zeros {
		units = append(units, '0')
	}
	whole := max(len(units)-places, 0)
	if dst = append(dst, units[:whole]...); whole == 0 {
		dst = append(dst, '0')
	}
	return appendPlaces(dst, units[whole:], places)
}

// AppendWholeMoney appends an integer with some decimal places. It keeps all its digits.
func AppendWholeMoney(dst []byte, integer string, places int) []byte {
	return appendPlaces(append(dst, integer...), nil, places)
}

// appendPlaces appends the point and a fraction, with zeros before it to fill the places.
func appendPlaces(dst, fraction []byte, places int) []byte {
	if places == 0 {
		return dst
	}
	dst = append(dst, '.')
	for range places - len(fraction) {
		dst = append(dst, '0')
	}
	return append(dst, fraction...)
}
