package python

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/talstream/talstream/scope"
)

var table = flag.String("table", "testdata/cpython.tsv", "the output of testdata/generate.py to test against")

func cpythonRows(t testing.TB) (rows []row) {
	t.Helper()
	data, err := os.ReadFile(*table)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		source, want, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\t")
		rows = append(rows, row{source, want})
	}
	return rows
}

func TestAgainstCPython(t *testing.T) {
	env, rows := newEnv(t), cpythonRows(t)
	refused, renamed := 0, 0
	for _, r := range rows {
		v, err := evaluate(r.source, nil, env)
		exception, raises := strings.CutPrefix(r.want, "!")
		switch f, _ := err.(*scope.Fault); {
		case err == nil:
			if got, err := repr(v, env); err != nil || got != r.want {
				t.Errorf("%s\n got %s, %v\nwant %s", r.source, got, err, r.want)
			}
		case f == nil || f.Offset < 0 || f.Offset > len(r.source):
			t.Errorf("%s: %#v is not a fault with a place", r.source, err)
		case !raises:
			refused++
			t.Logf("refused %s: %v", r.source, err)
		case f.Type != exception:
			renamed++
			t.Logf("renamed %s: %s, not %s", r.source, f.Type, exception)
		}
	}
	if refused*500 > len(rows) {
		t.Errorf("refused %d of %d expressions that CPython answers; at most 0.2%% may be", refused, len(rows))
	}
	if renamed*500 > len(rows) {
		t.Errorf("%d of %d expressions raise another exception than CPython's; at most 0.2%% may", renamed, len(rows))
	}
}
