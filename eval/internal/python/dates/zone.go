package dates

import (
	"archive/zip"
	_ "embed"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/talstream/talstream/scope"
)

// zoneData is the IANA time zone database, which is in the public domain, as Go ships it. Package
// time/tzdata would not do: time.LoadLocation prefers the machine's own copy, of any age.
//
//go:generate cp $GOROOT/lib/time/zoneinfo.zip .
//go:embed zoneinfo.zip
var zoneData string

var zoneFiles = sync.OnceValues(func() (*zip.Reader, error) {
	return zip.NewReader(strings.NewReader(zoneData), int64(len(zoneData)))
})

// LoadZone returns an IANA time zone.
func LoadZone(name string) (*time.Location, error) {
	files, err := zoneFiles()
	if err != nil {
		return nil, err
	}
	if data, err := fs.ReadFile(files, name); err == nil {
		return time.LoadLocationFromTZData(name, data)
	}
	f := scope.Faultf("ValueError", "unknown time zone %.60q", name)
	var names []string
	for _, file := range files.File {
		if names = append(names, file.Name); strings.HasSuffix(strings.ToLower(file.Name), "/"+strings.ToLower(name)) {
			return nil, f.WithHint(`did you mean "` + file.Name + `"?`)
		}
	}
	if f.Hint = scope.Suggest(name, names); f.Hint == "" || !strings.Contains(name, "/") {
		f.Hint = "give an IANA name, such as 'Europe/Berlin', 'America/New_York' or 'UTC'"
	}
	return nil, f
}

const hour = 3600

// abbreviations are the zone names of RFC 822 and others that have one meaning, with their offsets.
var abbreviations = map[string]int{
	"Z": 0, "UT": 0, "UTC": 0, "GMT": 0,
	"EST": -5 * hour, "EDT": -4 * hour, "CST": -6 * hour, "CDT": -5 * hour,
	"MST": -7 * hour, "MDT": -6 * hour, "PST": -8 * hour, "PDT": -7 * hour,

	"AKST": -9 * hour, "AKDT": -8 * hour, "HST": -10 * hour, "NST": -3.5 * hour, "NDT": -2.5 * hour, "BRT": -3 * hour,
	"WET": 0, "WEST": hour, "CET": hour, "CEST": 2 * hour, "MET": hour, "MEST": 2 * hour, "MEZ": hour, "MESZ": 2 * hour,
	"EET": 2 * hour, "EEST": 3 * hour, "MSK": 3 * hour, "WAT": hour, "CAT": 2 * hour, "SAST": 2 * hour, "EAT": 3 * hour,
	"PKT": 5 * hour, "WIB": 7 * hour, "HKT": 8 * hour, "SGT": 8 * hour, "JST": 9 * hour, "KST": 9 * hour,
	"AWST": 8 * hour, "ACST": 9.5 * hour, "ACDT": 10.5 * hour, "AEST": 10 * hour, "AEDT": 11 * hour,
	"NZST": 12 * hour, "NZDT": 13 * hour,
}

// at returns the date that a clock in zone, or else in UTC, shows at an instant.
func at(instant time.Time, zone *time.Location) (Date, error) {
	d := Date{clock: instant}
	if zone != nil {
		d.abbreviation, d.offset = instant.In(zone).Zone()
		d.clock = instant.Add(time.Duration(d.offset) * time.Second)
	}
	return d, d.checkYear()
}

// offsetOf returns the offset of zone when its clocks show a time, under an abbreviation unless that
// is "". If they show it twice, the first counts. If never, it returns false and the offset before.
func offsetOf(clock time.Time, zone *time.Location, abbreviation string) (int, bool) {
	const day = 24 * time.Hour
	for _, shift := range [...]time.Duration{-day, 0, day} {
		_, guess := clock.Add(shift).In(zone).Zone()
		name, offset := clock.Add(-time.Duration(guess) * time.Second).In(zone).Zone()
		if offset == guess && (abbreviation == "" || strings.EqualFold(name, abbreviation)) {
			return offset, true
		}
	}
	_, before := clock.Add(-day).In(zone).Zone()
	return before, false
}

// place gives a clock time the offset that was read with it, or that of zone, and converts it to zone.
func (s *scanner) place(clock time.Time, zone *time.Location) (Date, error) {
	offset, found := s.offset, s.hasOffset
	if !found && zone != nil {
		// A day whose midnight is skipped begins when the clocks have gone forward.
		if offset, found = offsetOf(clock, zone, s.abbreviation); !found && s.abbreviation == "" && s.hasTime {
			return Date{}, scope.Faultf("ValueError", "there is no %s in %s, where the clocks went forward", clock.Format("2006-01-02 15:04"), zone).
				WithHint("the time may be in another zone; if it is in UTC, write date(date(...), zone=...)")
		}
	}
	if !found && s.abbreviation != "" {
		if offset, found = abbreviations[strings.ToUpper(s.abbreviation)]; !found {
			return Date{}, unknownAbbreviation(s.abbreviation)
		}
	}
	if zone == nil {
		d := Date{clock: clock, offset: offset}
		return d, d.checkYear()
	}
	return at(clock.Add(-time.Duration(offset)*time.Second), zone)
}

func unknownAbbreviation(name string) error {
	if len(name) < 3 || len(name) > 5 || name != strings.ToUpper(name) {
		return ErrSyntax
	}
	return scope.Faultf("ValueError", "the zone name %s is unknown, or has several meanings", name).
		WithHint("give the zone that uses it, as zone='Europe/London' for BST or zone='Asia/Kolkata' for IST")
}
