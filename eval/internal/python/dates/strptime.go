package dates

import (
	"strings"
	"time"

	"github.com/talstream/talstream/scope"
)

// shorthands are the directives that stand for several others.
var shorthands = map[string]string{
	"c": "%a %b %e %T %Y", "D": "%m/%d/%y", "x": "%m/%d/%y", "F": "%Y-%m-%d",
	"r": "%I:%M:%S %p", "R": "%H:%M", "T": "%H:%M:%S", "X": "%H:%M:%S", "n": " ", "t": " ",
}

// formatScanner reads a date by a format.
type formatScanner struct {
	scanner
	hasYear, hasMonth, hasDay bool
	twelveHours, hasHalf, pm  bool
	yearDay                   int
}

// ParseFormat reads text by a format of strptime's directives, in the C locale. zone is as for Parse.
func ParseFormat(text, format string, zone *time.Location) (Date, error) {
	s := formatScanner{scanner: scanner{rest: strings.TrimSpace(text), month: 1, day: 1}}
	if err := s.scan(strings.TrimSpace(format)); err != nil {
		return Date{}, err
	}
	switch {
	case !s.hasYear || s.hasDay && !s.hasMonth:
		return Date{}, scope.Faultf("ValueError", "the format %.60q lacks the year or the month", format).
			WithHint("they are never guessed; add them to the text and to parse=, as in date('2026 ' + s, parse='%Y %b %d')")
	case s.twelveHours != s.hasHalf:
		return Date{}, scope.Faultf("ValueError", "the format %.60q needs both %%I and %%p, or neither", format).
			WithHint("%H is the hour from 0 to 23")
	case s.twelveHours:
		s.require(1 <= s.hour && s.hour <= 12)
		if s.hour %= 12; s.pm {
			s.hour += 12
		}
	}
	if s.yearDay > 0 {
		s.day = 0
		s.dayOfYear(s.yearDay)
	}
	return s.date(zone)
}

// scan follows a format to its end even after a mismatch, so that a bad format is always reported.
func (s *formatScanner) scan(format string) error {
	for format != "" {
		c, rest := format[:1], format[1:]
		switch c {
		case " ", "\t", "\r", "\n":
			s.skipBlanks()
		case "%":
			var directive string
			directive, rest = cutDirective(rest)
			if long, ok := shorthands[directive]; ok {
				if err := s.scan(long); err != nil {
					return err
				}
			} else if !s.directive(strings.TrimPrefix(directive, "-")) {
				return scope.Faultf("ValueError", "%q is not a directive of parse=", "%"+directive)
			}
		default:
			s.require(s.accept(c))
		}
		format = rest
	}
	return nil
}

// directive reads one field, and reports whether there is such a directive.
func (s *formatScanner) directive(name string) bool {
	switch name {
	case "Y":
		s.year, s.hasYear = s.number(4, 4), true
	case "y":
		s.year, s.hasYear = s.shortYear(), true
	case "m":
		s.month, s.hasMonth = s.number(1, 2), true
	case "b", "B", "h":
		s.month, s.hasMonth = s.monthName(), true
	case "d", "e":
		s.skipBlanks()
		s.day, s.hasDay = s.number(1, 2), true
	case "j":
		s.yearDay = s.number(1, 3)
		s.require(s.yearDay > 0)
	case "a", "A":
		s.require(isWeekday(s.word()))
	case "H", "k", "I", "l":
		s.skipBlanks()
		s.hour, s.hasTime, s.twelveHours = s.number(1, 2), true, name == "I" || name == "l"
	case "p", "P":
		word := s.word()
		s.hasHalf, s.pm = true, strings.EqualFold(word, "pm")
		s.require(s.pm || strings.EqualFold(word, "am"))
	case "M":
		s.minute = s.number(1, 2)
	case "S":
		s.second = s.number(1, 2)
	case "f":
		s.microseconds()
	case "z", ":z", "Z":
		before := len(s.rest)
		s.zone()
		s.require(len(s.rest) < before)
	case "s":
		s.epoch()
	case "%":
		s.require(s.accept("%"))
	default:
		return false
	}
	return true
}

// epoch reads whole seconds since 1970.
func (s *formatScanner) epoch() {
	sign, seconds := int64(1), int64(0)
	if s.accept("-") {
		sign = -1
	}
	s.require(s.digits() > 0 && s.digits() <= 12)
	for range min(s.digits(), 12) {
		seconds = seconds*10 + int64(s.number(1, 1))
	}
	t := time.Unix(sign*seconds, 0).UTC()
	s.year, s.month, s.day = t.Year(), int(t.Month()), t.Day()
	s.hour, s.minute, s.second = t.Clock()
	s.hasYear, s.hasMonth, s.hasOffset = true, true, true
}
