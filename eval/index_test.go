package eval

import (
	"strings"
	"testing"
)

// placeholders are whole, and hold something that could be taken for their end or hide it.
var placeholders = []string{
	`${'}'}`, `${{'a': '\'}'}['a']}`, `${a[b=='}']}`, `${string:it's}`, `${x | string:(it's}`, `${string:{it's}}`,
	`${path:t[@k='}']}`, `${path:t[@k='a|b'] | '}'}`, `${path:t[@k='c\']}`, `${path:t[k='c\'] | string:it's}`,
	`${string:${'}'}}`, `${string:${path:t[@k='}']} it's}`, `${string:${string:it's}}`, `${string:$${it's}}`,
}

func TestPlaceholderEnd(t *testing.T) {
	for _, p := range placeholders {
		for _, complete := range []bool{false, true} {
			if text := p + ` it's ${x} }`; PlaceholderEnd(text, complete) != len(p) {
				t.Errorf("%s is taken for %s", p, text[:PlaceholderEnd(text, complete)])
			}
		}
		if _, err := CompileText(p, 0, Place{}, &Options{PythonFirst: true}); err != nil {
			t.Errorf("%s: %v", p, err)
		}
	}
}

func TestIndex(t *testing.T) {
	for _, before := range []string{`it's`, `t[@k=';\']`, `python:';\';'`, `string:${python:'};'} it's`, `python:(1`, `string:${a;b}`} {
		if got := Index(before+`; x 'y'`, ';'); got != len(before) {
			t.Errorf("%s ends at %d", before, got)
		}
	}
}

// FuzzPlaceholderEnd wants an end that is found in a part of a text to be the end in all of it.
func FuzzPlaceholderEnd(f *testing.F) {
	for _, p := range placeholders {
		f.Add(p[len("${"):] + `'}`)
	}
	f.Fuzz(func(t *testing.T, rest string) {
		text := "${" + rest[:min(len(rest), 200)]
		want := PlaceholderEnd(text, true)
		if want > 0 && !strings.HasSuffix(text[:want], "}") {
			t.Fatalf("it ends as %q", text[:want])
		}
		for cut := len("${"); cut <= len(text); cut++ {
			if got := PlaceholderEnd(text[:cut], false); got != 0 && got != want {
				t.Fatalf("%q ends at %d, and all of it at %d", text[:cut], got, want)
			}
		}
	})
}
