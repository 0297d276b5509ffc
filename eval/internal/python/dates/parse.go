// Package dates reads and writes the dates of feeds. Nothing in it depends on the local time zone.
package dates

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Date is a moment, with the offset that it was written in.
type Date struct {
	clock  time.Time // what a clock at the offset shows, held as UTC
	offset int       // in minutes east of Greenwich
}

// FromEpoch returns the date some seconds after the start of 1970, if it is in the years 1 to 9999.
func FromEpoch(seconds float64) (Date, bool) {
	const first, end = -62135596800, 253402300800
	if !(seconds >= first && seconds < end) {
		return Date{}, false
	}
	whole, fraction := math.Modf(seconds)
	return Date{clock: time.Unix(int64(whole), int64(math.RoundToEven(fraction*1e6))*1000).UTC()}, true
}

// Parse reads ISO 8601, RFC 822, or seconds since 1970 in nine or ten digits, which no date
// resembles. A date without an offset is in UTC.
func Parse(text string) (Date, bool) {
	text = strings.TrimSpace(text)
	s := scanner{rest: text}
	if n := s.digits(); n == 9 || n == 10 {
		s.rest = s.rest[n:]
		s.fraction()
		seconds, err := strconv.ParseFloat(text, 64)
		d, ok := FromEpoch(seconds)
		return d, ok && err == nil && s.rest == ""
	} else if n >= 4 {
		s.iso()
	} else {
		s.rfc822()
	}
	return s.date()
}

// scanner collects the fields of a date. After a mistake it reads on, and date reports it.
type scanner struct {
	rest string
	bad  bool

	year, month, day, hour, minute, second, micro, offset int
}

func (s *scanner) date() (Date, bool) {
	day := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC)
	endOfDay := s.hour == 24 && s.minute+s.second+s.micro == 0
	ok := !s.bad && s.rest == "" && s.year > 0 && int(day.Month()) == s.month && day.Day() == s.day &&
		(s.hour < 24 || endOfDay) && s.minute < 60 && s.second <= 60
	seconds := (s.hour*60+s.minute)*60 + min(s.second, 59) // a leap second stays in its minute
	clock := day.Add(time.Duration(seconds)*time.Second + time.Duration(s.micro)*time.Microsecond)
	return Date{clock, s.offset}, ok && clock.Year() <= 9999
}

func (s *scanner) accept(set string) bool {
	found := s.rest != "" && strings.IndexByte(set, s.rest[0]) >= 0
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

func (s *scanner) require(ok bool) { s.bad = s.bad || !ok }

func (s *scanner) skipBlanks() { s.rest = strings.TrimLeft(s.rest, " \t\r\n") }

// digits counts the digits that come next.
func (s *scanner) digits() (n int) {
	for n < len(s.rest) && '0' <= s.rest[n] && s.rest[n] <= '9' {
		n++
	}
	return n
}

func (s *scanner) number(least, most int) (n int) {
	count := min(s.digits(), most)
	s.require(count >= least)
	for _, digit := range s.rest[:count] {
		n = n*10 + int(digit-'0')
	}
	s.rest = s.rest[count:]
	return n
}

func (s *scanner) word() string {
	n := 0
	for n < len(s.rest) && 'a' <= s.rest[n]|0x20 && s.rest[n]|0x20 <= 'z' {
		n++
	}
	word := s.rest[:n]
	s.rest = s.rest[n:]
	return word
}

func (s *scanner) fraction() {
	if !s.accept(".,") {
		return
	}
	count := min(s.digits(), 6)
	s.micro = s.number(1, 6) * int(math.Pow10(6-count))
	s.rest = s.rest[s.digits():]
}

func (s *scanner) iso() {
	s.year = s.number(4, 4)
	dashes := s.accept("-")
	switch {
	case s.accept("W"):
		s.weekDate(dashes)
	case s.digits() == 3:
		s.dayOfYear(s.number(3, 3))
		s.require(s.day > 0)
	default:
		s.month, s.day = s.number(2, 2), 1
		if dashes && s.rest == "" {
			return
		}
		s.require(s.accept("-") == dashes)
		s.day = s.number(2, 2)
	}
	if s.accept("Tt ") {
		s.hour = s.number(2, 2)
		if colons := s.accept(":"); colons || s.digits() > 0 {
			s.minute = s.number(2, 2)
			if colons && s.accept(":") || !colons && s.digits() > 0 {
				s.second = s.number(2, 2)
				s.fraction()
			}
		}
	}
	s.zone()
}

// dayOfYear sets the month and day, unless the year has no such day.
func (s *scanner) dayOfYear(n int) {
	if t := time.Date(s.year, time.January, n, 0, 0, 0, 0, time.UTC); t.Year() == s.year {
		s.month, s.day = int(t.Month()), t.Day()
	}
}

func (s *scanner) weekDate(dashes bool) {
	week, weekday := s.number(2, 2), 1
	if dashes && s.accept("-") || !dashes && s.digits() > 0 {
		weekday = s.number(1, 1)
	}
	fourth := time.Date(s.year, time.January, 4, 0, 0, 0, 0, time.UTC) // always in week 1
	t := fourth.AddDate(0, 0, (week-1)*7+weekday-isoWeekday(fourth))
	_, found := t.ISOWeek()
	s.require(found == week && isoWeekday(t) == weekday)
	s.year, s.month, s.day = t.Year(), int(t.Month()), t.Day()
}

func isoWeekday(t time.Time) int { return (int(t.Weekday())+6)%7 + 1 }

// abbreviates reports whether word is at least three letters of name.
func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

func (s *scanner) rfc822() {
	if word := s.word(); word != "" {
		known := false
		for day := range time.Weekday(7) {
			known = known || abbreviates(word, day.String())
		}
		s.require(known)
		s.accept(",")
		s.skipBlanks()
	}
	s.day = s.number(1, 2)
	s.accept("-")
	s.skipBlanks()
	word := s.word()
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			s.month = int(month)
		}
	}
	s.accept("-")
	s.skipBlanks()
	if s.digits() != 2 {
		s.year = s.number(4, 4)
	} else if s.year = 1900 + s.number(2, 2); s.year < 1969 {
		s.year += 100
	}
	s.require(s.digits() == 0)
	if s.skipBlanks(); s.digits() > 0 {
		s.hour = s.number(1, 2)
		s.require(s.accept(":"))
		if s.minute = s.number(2, 2); s.accept(":") {
			s.second = s.number(2, 2)
		}
	}
	s.zone()
	if s.skipBlanks(); strings.HasPrefix(s.rest, "(") && strings.HasSuffix(s.rest, ")") {
		s.rest = "" // a comment
	}
}

// zones are the names of RFC 822, with their offsets in hours.
var zones = map[string]int{
	"": 0, "Z": 0, "UT": 0, "UTC": 0, "GMT": 0,
	"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}

func (s *scanner) zone() {
	s.skipBlanks()
	hours, known := zones[strings.ToUpper(s.word())]
	s.require(known)
	s.offset = hours * 60
	west := strings.HasPrefix(s.rest, "-")
	if hours != 0 || !s.accept("+-") {
		return
	}
	hours, minutes := s.number(2, 2), 0
	if s.accept(":") || s.digits() > 0 {
		minutes = s.number(2, 2)
	}
	s.require(hours < 24 && minutes < 60)
	if s.offset = hours*60 + minutes; west {
		s.offset = -s.offset
	}
}
