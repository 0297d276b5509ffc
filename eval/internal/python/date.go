package python

import (
	"strings"
	"time"

	"github.com/talstream/talstream/eval/internal/python/dates"
	"github.com/talstream/talstream/scope"
)

var computedZones = cache[*time.Location]{build: dates.LoadZone}

// dateFunction is date(when, format, parse, zone).
func dateFunction(a *args) (value, error) {
	zone, err := a.timeZone(3)
	if err != nil {
		return missing, err
	}
	when, err := dateOf(a, zone)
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

// timeZone returns the argument that is a time zone, or nil if there is none.
func (a *args) timeZone(i int) (*time.Location, error) {
	if a.zone != nil || isNone(a.at(i)) {
		return a.zone, nil
	}
	name, err := a.text(i)
	if err != nil {
		return nil, err
	}
	return computedZones.get(strings.TrimSpace(name))
}

func dateOf(a *args, zone *time.Location) (when dates.Date, err error) {
	v, hasFormat := a.at(0), !isNone(a.at(2))
	if !isText(v) && (!isNumber(v) || v.Kind() == scope.Bool) {
		f := typeError("date() needs text or a number, not '%s'", typeName(v))
		if isNone(v) {
			f.Hint = "if it may be None, write x and date(x)"
		}
		return when, f
	}
	if !isText(v) && !hasFormat {
		n, err := parsed(v)
		if err != nil {
			return when, err
		}
		if when, err = dates.FromNumber(floatOf(n), zone); err != dates.ErrSyntax {
			return when, err
		}
		return when, valueError("date() takes %.0f for year, month and day, and there is no such date", floatOf(n)).
			WithHint("for seconds since 1970, give parse='%s'")
	}
	text, err := v.Text(a.env)
	if err != nil {
		return when, err
	}
	if !hasFormat {
		if when, err = dates.Parse(text, zone); err != dates.ErrSyntax {
			return when, err
		}
		return when, valueError("date() cannot read %q", abridged(text)).
			WithHint("it reads ISO 8601, RFC 822 and XMLTV, and never guesses day and month; for any other form give parse=, such as parse='%d/%m/%Y'")
	}
	format, err := a.text(2)
	if err != nil {
		return when, err
	}
	if when, err = dates.ParseFormat(text, format, zone); err != dates.ErrSyntax {
		return when, err
	}
	return when, valueError("%q is not a date of the form %q", abridged(text), abridged(format))
}
