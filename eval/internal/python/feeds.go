package python

import (
	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/eval/internal/python/dates"
	"github.com/talstream/talstream/scope"
)

func urlQuoteFunction(a args) (value, error) {
	s, err := a.text(0)
	if err != nil {
		return missing, err
	}
	safe, err := a.textOr(1, "/")
	if err != nil {
		return missing, err
	}
	if err := refuseSurrogate(s, "url_quote()"); err != nil {
		return missing, err
	}
	return kept(chars.AppendURLQuoted(a.env.Scratch(), s, safe), a.env)
}

func jsonFunction(a args) (value, error) {
	v, err := settle(a.at(0), a.env)
	if err != nil {
		return missing, err
	}
	out, err := v.AppendJSON(nil, a.env)
	if err != nil {
		return missing, err
	}
	return copied(out, a.env)
}

func dateFunction(a args) (value, error) {
	when, err := dateOf(a.at(0), a.env)
	if err != nil {
		return missing, err
	}
	format, err := a.textOr(1, "iso")
	if err != nil {
		return missing, err
	}
	out, err := when.Append(a.env.Scratch(), format)
	if err != nil {
		return missing, err
	}
	return kept(out, a.env)
}

func dateOf(v value, env *scope.Env) (dates.Date, error) {
	if isText(v) {
		text, err := v.Text(env)
		if err != nil {
			return dates.Date{}, err
		}
		if when, ok := dates.Parse(text); ok {
			return when, nil
		}
		return dates.Date{}, valueError("date() cannot read %q", abridged(text)).
			WithHint("it reads ISO 8601 (2026-03-01T09:05:00Z), RFC 822 (Sun, 01 Mar 2026 09:05:00 GMT) and a number of seconds")
	}
	if !isNumber(v) || v.Kind() == scope.Bool {
		return dates.Date{}, typeError("date() needs text or a number of seconds, not '%s'", typeName(v))
	}
	seconds, err := parsed(v)
	if err != nil {
		return dates.Date{}, err
	}
	if when, ok := dates.FromEpoch(floatOf(seconds)); ok {
		return when, nil
	}
	return dates.Date{}, valueError("the date is not in the years 1 to 9999").WithHint("if the number is in milliseconds, divide it by 1000")
}
