package python

import (
	"math"
	"strings"

	"github.com/talstream/talstream/eval/internal/python/number"
	"github.com/talstream/talstream/scope"
)

// numberFunction is number(text, decimal).
func numberFunction(a *args) (value, error) {
	decimal, err := decimalSeparator(a)
	v := a.at(0)
	switch {
	case err != nil || isNumber(v) && v.Kind() != scope.Bool:
		return v, err
	case !isText(v):
		return missing, cannotConvert(a)
	}
	text, err := v.Text(a.env)
	if err != nil {
		return missing, err
	}
	out, err := number.AppendPlain(a.env.Scratch(), text, decimal)
	if err != nil {
		return missing, notANumber(text, decimal, err)
	}
	plain := a.env.Keep(out)
	if isFloatLiteral(plain) {
		return floatResult(number.ParseFloat(plain))
	}
	return intResult(number.ParseInt(plain, 10))
}

// decimalSeparator returns '.' or ',', or 0 if none is given.
func decimalSeparator(a *args) (byte, error) {
	if isNone(a.at(1)) {
		return 0, nil
	}
	text, err := a.text(1)
	if err != nil {
		return 0, err
	}
	if text != "." && text != "," {
		return 0, valueError("decimal= must be '.' or ',', not %q", abridged(text))
	}
	return text[0], nil
}

func notANumber(text string, decimal byte, cause error) error {
	if cause == number.ErrAmbiguous {
		return valueError("number() cannot tell whether %q has thousands or three decimal places", abridged(text)).
			WithHint("name the decimal separator: decimal='.' or decimal=','")
	}
	f := valueError("number() cannot read %q as a number", abridged(text))
	switch {
	case strings.TrimSpace(text) == "":
		f.Hint = "if it may be empty, write number(x or 0)"
	case decimal != 0:
		f.Hint = "decimal= says that the decimal separator is '" + string(rune(decimal)) + "', and only a sign and a currency may stand beside the digits"
	default:
		f.Hint = "only a sign and a currency may stand beside the digits; remove the rest with replace() or sub()"
	}
	return f
}

const maxPlaces = 20

// moneyFunction is money(x, places).
func moneyFunction(a *args) (value, error) {
	places, err := a.integerOr(1, 2)
	if err != nil {
		return missing, err
	}
	if places < 0 || places > maxPlaces {
		return missing, valueError("the places of money() must be from 0 to %d", maxPlaces)
	}
	v := a.at(0)
	if v.Kind() == scope.Bool || !isNumber(v) && !isText(v) {
		return missing, cannotConvert(a)
	}
	if typeName(v) == "int" {
		integer, err := Str(v, a.env)
		if err != nil {
			return missing, err
		}
		return kept(number.AppendWholeMoney(a.env.Scratch(), integer, int(places)), a.env)
	}
	f, err := amountOf(v, a.env)
	if err != nil {
		return missing, err
	}
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return missing, valueError("money() needs a finite number, not %s", scope.AppendFloat(nil, f))
	}
	return kept(number.AppendMoney(a.env.Scratch(), f, int(places)), a.env)
}

// amountOf converts a float or text, as float does.
func amountOf(v value, env *scope.Env) (float64, error) {
	if !isText(v) {
		n, err := parsed(v)
		return floatOf(n), err
	}
	text, err := v.Text(env)
	if err != nil {
		return 0, err
	}
	f, err := number.ParseFloat(text)
	if err == nil {
		return f, nil
	}
	hint := "for a decimal comma, groups or a currency, write money(number(...))"
	if strings.TrimSpace(text) == "" {
		hint = "if it may be empty, write money(x or 0)"
	}
	return 0, valueError("money() cannot read %q as a number", abridged(text)).WithHint(hint)
}
