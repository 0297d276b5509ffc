package python

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/talstream/talstream/scope"
)

// FuzzTemplates tries the small languages of str.format, % and sub(). Each gives text or a fault,
// and gives back a text that has been escaped for it.
func FuzzTemplates(f *testing.F) {
	for _, text := range []string{"{0!r:>{1}} {{ {k[0]}", "{}{:,.2f}", "%-5s %*d %%", "%(k)#x", `\g<n>\1\07\\\n`} {
		f.Add(text)
	}
	env := newEnv(f)
	env.Limit = 1 << 16
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || len(text) > 1<<10 {
			return
		}
		run := func(source, text string) (value, error) {
			defer env.Pop(env.Mark())
			bind(env, "text", scope.StringOf(text))
			return evaluate(source, nil, env)
		}
		braces, percent := strings.NewReplacer("{", "{{", "}", "}}"), strings.NewReplacer("%", "%%")
		for source, escaper := range map[string]*strings.Replacer{
			"text.format('é', 7, k=[1.5])": braces,
			"text % ()":                    percent,
			"sub('(?P<n>a)', text, 'a')":   strings.NewReplacer(`\`, `\\`),
		} {
			if v, err := run(source, escaper.Replace(text)); err != nil || v.Str() != text {
				t.Errorf("%s gives %q, %v", source, v.Str(), err)
			}
		}
		for _, source := range []string{"text.format('é', 7, k=[1.5])", "text % ('é', 7, 2)", "text % {'k': 1}", "sub('(?P<n>a)', text, 'a')"} {
			v, err := run(source, text)
			if _, isFault := err.(*scope.Fault); !isFault && (err != nil || v.Kind() != scope.String) {
				t.Errorf("%s gives a %s, %v", source, typeName(v), err)
			}
		}
	})
}
