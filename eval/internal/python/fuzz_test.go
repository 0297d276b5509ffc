package python

import (
	"context"
	"testing"
	"time"

	"github.com/talstream/talstream/scope"
)

func FuzzPython(f *testing.F) {
	for i, r := range cpythonRows(f) {
		if i%30 == 0 {
			f.Add(r.source)
		}
	}
	for _, source := range []string{
		`sub(r'(?P<a>.)', r'\g<a>\1\07', e.tag)`, "date('Sun, 01 Mar 26 09:05 +0100', '%c%-d%:z')", "date('2026-W09-7T09:05:00.5Z')",
		"money(number('1.234,5'), 1)", "gjson(p, 'tags.#') in [x for x in range(40)]", "html_text('<p>a&amp;') in list(e.tag)",
		"lookup([p], 'stock', huge)", "path('repeat.x.first(name)')", "json({e: default})", "test(e.sale, getattr(e, name, 1))",
	} {
		f.Add(source)
	}
	env, engine := newEngineEnv(f)
	f.Fuzz(func(t *testing.T, source string) {
		// An expression may rightly loop for years.
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		env.Shared = &scope.Shared{Limit: 1 << 12, Done: ctx.Done(), Cause: ctx.Err}
		engine.memos.Clear()
		clear(engine.indexes)
		v, err := evaluate(source, nested(), env)
		switch fault, _ := err.(*scope.Fault); {
		case env.Mark() != 0:
			t.Fatal("variables are left on the stack")
		case err == nil && (isMissing(v) || isIterator(v)):
			t.Fatalf("the result is a %s", typeName(v))
		case err == nil:
			_, _ = Str(v.Own(), env) // it may fail, but not panic
		case err != ctx.Err() && (fault == nil || fault.Offset < 0 || fault.Offset > len(source)):
			t.Fatalf("%#v is not a fault with a place", err)
		}
	})
}
