package dates

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"2026-03-01":                           "2026-03-01T00:00:00+00:00",
		"2026-03":                              "2026-03-01T00:00:00+00:00",
		" 2026-03-01 09:05\n":                  "2026-03-01T09:05:00+00:00",
		"2026-03-01t09:05:07.123456789-03:30":  "2026-03-01T09:05:07.123456-03:30",
		"2026-03-01 09:05:07,5 +0100":          "2026-03-01T09:05:07.500000+01:00",
		"20260301T090507Z":                     "2026-03-01T09:05:07+00:00",
		"2026-W09-7T09+02":                     "2026-03-01T09:00:00+02:00",
		"2024-366":                             "2024-12-31T00:00:00+00:00",
		"2026-02-28T24:00:00Z":                 "2026-03-01T00:00:00+00:00",
		"2016-12-31T23:59:60Z":                 "2016-12-31T23:59:59+00:00",
		"20260301180000 +0100":                 "2026-03-01T18:00:00+01:00",
		"202603011800":                         "2026-03-01T18:00:00+00:00",
		"20260301 -0500":                       "2026-03-01T00:00:00-05:00",
		"2026-03-01 09:05:00 -0800":            "2026-03-01T09:05:00-08:00",
		"2026-03-01 09:05 ACST":                "2026-03-01T09:05:00+09:30",
		"Fri, 11 Feb 2022 19:58:02 CET":        "2022-02-11T19:58:02+01:00",
		"1772355900123":                        "2026-03-01T09:05:00.123000+00:00",
		"946684800000":                         "2000-01-01T00:00:00+00:00",
		"1772355900":                           "2026-03-01T09:05:00+00:00",
		"Sun, 01 Mar 2026 09:05:00 GMT":        "2026-03-01T09:05:00+00:00",
		"1 march 26 9:05 EST":                  "2026-03-01T09:05:00-05:00",
		"Sunday, 06-Nov-94 08:49:37 GMT":       "1994-11-06T08:49:37+00:00",
		"Sun, 1 Mar 2026 09:05:00 +0100 (CET)": "2026-03-01T09:05:00+01:00",
	} {
		d, parseErr := Parse(text, nil)
		if got, err := d.Append(nil, "iso"); parseErr != nil || err != nil || string(got) != want {
			t.Errorf("%q = %s, %v, %v; want %s", text, got, parseErr, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{
		"", "2026", "202603", "2026-02-29", "2026-13-01", "2026-00-10", "0000-01-01", "2026-366", "2025-W53-1", "2026-0301",
		"2026-03-01T25:00", "2026-03-01T24:01", "2026-03-01T09:60", "2026-03-01T09:05+25:00", "2026-03-01x", "17723559000", "20261301180000", "2026030118000000",
		"1772355900e1", "01/03/2026", "Foo, 01 Mar 2026", "01 Mxr 2026", "01 Mar 2026 09:05 IST", "01 Mar 2026 09:05 PM", "01 Mar 202609:05",
	} {
		if d, err := Parse(text, nil); err == nil {
			t.Errorf("%q is read as %v", text, d)
		}
	}
}

func TestAppend(t *testing.T) {
	d, _ := Parse("2027-01-03T15:04:05.25-03:30", nil)
	for format, want := range map[string]string{
		"rfc822":                     "Sun, 03 Jan 2027 15:04:05 -0330",
		"%A %B %e|%-d|%j %y %C":      "Sunday January  3|3|003 27 20",
		"%I %l %k %p %M:%S.%f":       "03  3 15 PM 04:05.250000",
		"%G-W%V-%u %g %w %U %W":      "2026-W53-7 26 0 01 00",
		"%c|%x|%X|%r|%R":             "Sun Jan  3 15:04:05 2027|01/03/27|15:04:05|03:04:05 PM|15:04",
		"%z %:z %Z %s 100%% Jan 2 é": "-0330 -03:30 UTC-03:30 1799001245 100% Jan 2 é",
	} {
		if got, err := d.Append(nil, format); err != nil || string(got) != want {
			t.Errorf("%s = %q, %v; want %q", format, got, err, want)
		}
	}
}

// A date that is read can be written, and then reads back the same, in both ways.
func FuzzParse(f *testing.F) {
	f.Add("20260301180000 +0100", "")
	f.Add("Sun, 25 Oct 2026 02:30 CET", "")
	f.Add("2026-W13-7T02:30", "")
	f.Add("1.7.26 9:05:01.5 pm BST 60", "%d.%m.%y %I:%M:%S.%f %p %Z %j")
	f.Add("-1 Sun Mar  1 09:05:00 2026", "%s %c")
	berlin, err := LoadZone("Europe/Berlin")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text, format string) {
		for _, zone := range []*time.Location{nil, berlin} {
			d, err := Parse(text, zone)
			if format != "" {
				d, err = ParseFormat(text, format, zone)
			}
			if err != nil || d.offset%60 != 0 {
				continue
			}
			const layout = "%FT%T.%f%z"
			written, _ := d.Append(nil, layout)
			again, err := Parse(string(written), zone)
			byFormat, formatErr := ParseFormat(string(written), layout, zone)
			if again != d || byFormat != d || err != nil || formatErr != nil {
				t.Fatalf("%s reads back as %v (%v) and %v (%v)", written, again, err, byFormat, formatErr)
			}
		}
	})
}
