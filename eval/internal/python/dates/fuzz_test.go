package dates

import "testing"

// FuzzFormat wants two formats that are joined to write what each of them does.
func FuzzFormat(f *testing.F) {
	f.Add("%F %-d %:z %%", "%c%G-W%V")
	f.Add("%", "%-")
	d, err := Parse("2026-03-01T09:05:01.5+01:00", nil)
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		a, b = "%%"+a, "%%"+b // so that neither is the name of a format
		first, err := d.Append(nil, a)
		if err != nil {
			return
		}
		want, wantErr := d.Append(first, b)
		if got, err := d.Append(nil, a+b); string(got) != string(want) || (err == nil) != (wantErr == nil) {
			t.Errorf("got %q, %v; want %q, %v", got, err, want, wantErr)
		}
	})
}
