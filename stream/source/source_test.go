package source

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
)

// opener makes sources, and counts their files. When the test ends, none may be open.
type opener struct {
	t                 *testing.T
	window            int
	piped             bool
	opens, open, most int
	path              string // of the last file
}

func newOpener(t *testing.T, window int, piped bool) *opener {
	o := &opener{t: t, window: window, piped: piped}
	t.Cleanup(func() {
		if o.open != 0 {
			t.Errorf("%d files are still open", o.open)
		}
	})
	return o
}

func (o *opener) source(name, text string) *Source {
	dir := o.t.TempDir()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		o.t.Fatal(err)
	}
	o.path = path
	s := New(o.t.Context(), Config{
		Input: input.Config{Name: name, Kind: input.AnyData}, Limits: fault.Limits{Record: 1 << 20, Depth: 100}, Window: o.window, TempDir: dir, Reopens: !o.piped,
		Open: func() (io.Reader, func(), error) {
			file, err := os.Open(path)
			o.opens, o.open, o.most = o.opens+1, o.open+1, max(o.most, o.open+1)
			release := func() { o.open--; file.Close() }
			if o.piped {
				return struct{ io.Reader }{file}, release, err
			}
			return file, release, err
		},
	})
	o.t.Cleanup(s.Close)
	return s
}

// read returns the text at a path, or the error. A step of # counts, and one of [] goes on in each item.
func read(v scope.Value, path string) string {
	env := &scope.Env{Shared: &scope.Shared{Limit: 1 << 20}}
	step, rest, _ := strings.Cut(path, "/")
	var text string
	var err error
	switch {
	case v.Kind() == scope.Missing:
		return "missing"
	case step == "":
		text, err = v.Text(env)
	case step == "#":
		var n int
		n, err = v.Len()
		text = fmt.Sprint(n)
	case step == "[]":
		for item, err := range v.All(env) {
			if err != nil {
				return err.Error()
			}
			text += read(item, rest) + ";"
		}
	default:
		if v, err = v.Get(scope.KeyOf(step), env); err == nil {
			text = read(v, rest)
		}
	}
	if err != nil {
		return err.Error()
	}
	return text
}

// everyWay runs a test on files and on pipes, with windows in which all, some or none of the data is held.
func everyWay(t *testing.T, name string, test func(*testing.T, *opener)) {
	for _, window := range []int{0, 1, 7, 24} {
		for _, piped := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s, window %d, piped %v", name, window, piped), func(t *testing.T) { test(t, newOpener(t, window, piped)) })
		}
	}
}

// checkReads reads paths, each given with what it must have, in order and then again. Then it finishes the sources.
func checkReads(t *testing.T, reads []string, sources ...*Source) {
	t.Helper()
	root, err := Merge(sources)
	if err != nil {
		t.Fatal(err)
	}
	for range 2 {
		for _, r := range reads {
			path, want, _ := strings.Cut(r, " ")
			if got := read(root, path); got != want {
				t.Errorf("%s is %q, want %q", path, got, want)
			}
		}
	}
	for _, s := range sources {
		if err := s.Finish(); err != nil {
			t.Error(err)
		}
	}
}

func TestEachFormatLargeAndHeld(t *testing.T) {
	rows := []string{"2/a 3", "[]/a 1;2;3;", "# 3", "1/b x,\"é", "0/c missing", "3 missing"}
	for _, c := range []struct {
		name, text string
		reads      []string
	}{
		{"list.json", `[{"a": 1}, {"b": "x,\"\u00e9", "a": 2}, {"a": 3}]`, rows},
		{"d.ndjson", "{\"a\": 1}\n\n{\"b\": \"x,\\\"é\",\n\"a\": 2}\n{\"a\": 3}", rows},
		{"d.csv", "a,b\r\n1,\r\n2,\"x,\"\"é\"\r\n3,\r\n", rows},
		{"d.tsv", "a\tb\n1\t\n2\tx,\"é\n3\t\n", rows},
		{"object.json", `{"a": 1.50, "o": {"p": [[1, 2], [], [3]]}, "a": 2, "z": "last"}`,
			[]string{"z last", "a 1.50", "o/p/[]/[] 1;2;;;3;;", "o/p/2/0 3", "[]/key a;o;z;", "# 3", "o/q missing"}},
		{"d.xml", `<!DOCTYPE r [<!ENTITY e "E">]><r k="v"><g><p n="1">a&e;</p><p n="2"><![CDATA[<]]></p></g><q/><g><p n="3">c<b>d</b></p></g></r>`,
			[]string{"r/g/1/p/@n 3", "r/@k v", "r/g/p/[] aE;<;cd;", "r/g/p/# 3", "r/g/0/p/# 2", "r/*/[]/name() g;q;g;", "r/g aE<", "r/g/p/b d", "r/none missing", "other missing"}},
	} {
		everyWay(t, c.name, func(t *testing.T, o *opener) { checkReads(t, c.reads, o.source(c.name, c.text)) })
	}
}

func TestFinishFindsFaultsInWhatWasNotRead(t *testing.T) {
	for _, c := range []struct{ name, text, place string }{
		{"d.json", "{\"a\": [1, 2, 3],\n \"b\": [1, ?]}", "d.json:2:11:"},
		{"d.ndjson", "1\n2\n[?]\n", "d.ndjson:3:2:"},
		{"d.xml", "<r><a>text</a>\n<b></c></r>", "d.xml:2:4:"},
	} {
		everyWay(t, c.name, func(t *testing.T, o *opener) {
			if err := o.source(c.name, c.text).Finish(); err == nil || !strings.HasPrefix(err.Error(), c.place) {
				t.Errorf("got %v, want a fault at %s", err, c.place)
			}
		})
	}
}

var (
	mergedTexts = []string{`{"t": "first", "p": [1, 2]}`, `{"p": []}`, `{"p": null}`, `{"t": "later", "p": [3], "u": "only"}`, `{}`, `{"p": [4, 5]}`}
	mergedReads = []string{"p/[] 1;2;3;4;5;", "t first", "u only", "p/# 5", "p/3 4", "p/0 1", "p/5 missing", "none missing"}
)

func TestMergedInputsRestAndAreReadAgain(t *testing.T) {
	everyWay(t, "JSON", func(t *testing.T, o *opener) {
		var sources []*Source
		for i, text := range mergedTexts {
			sources = append(sources, o.source(fmt.Sprintf("%d.json", i), text))
		}
		if o.opens != 0 {
			t.Error("a file was opened before it was needed")
		}
		checkReads(t, mergedReads, sources...)
		if o.open != 0 || o.piped && o.opens != len(sources) {
			t.Errorf("files were opened %d times, and %d are open", o.opens, o.open)
		}
	})
}

func TestALoopOverManyFilesKeepsFewOpen(t *testing.T) {
	everyWay(t, "XML", func(t *testing.T, o *opener) {
		var sources []*Source
		for i := range 10 {
			sources = append(sources, o.source(fmt.Sprintf("%d.xml", i), "<r><p>a long enough text</p><p>b</p></r>"))
		}
		checkReads(t, []string{"r/p/[] " + strings.Repeat("a long enough text;b;", 10)}, sources...)
		if o.most > 2 && !o.piped {
			t.Errorf("%d files were open at once", o.most)
		}
	})
}

func TestAFileThatChangesWhileItRests(t *testing.T) {
	o := newOpener(t, 4, false)
	first := o.source("a.json", "["+strings.Repeat("1, ", 50)+"1]")
	path := o.path
	root, err := Merge([]*Source{first, o.source("b.json", "[2]")})
	if got := read(root, "[]"); err != nil || got != strings.Repeat("1;", 51)+"2;" {
		t.Fatal(got, err)
	}
	if err := os.Chtimes(path, time.Time{}, time.Unix(1, 0)); err != nil {
		t.Fatal(err)
	}
	if got := read(root, "[]"); !strings.Contains(got, "the file changed while it was being read") {
		t.Errorf("got %s", got)
	}
}

func TestTheMembersOfAnArchiveAreMerged(t *testing.T) {
	var zipped, tarred bytes.Buffer
	z, a := zip.NewWriter(&zipped), tar.NewWriter(&tarred)
	for i, text := range mergedTexts {
		name := fmt.Sprintf("%d.json", i)
		w, _ := z.Create(name)
		io.WriteString(w, text)
		a.WriteHeader(&tar.Header{Name: name, Size: int64(len(text)), Mode: 0o644})
		io.WriteString(a, text)
	}
	if err := errors.Join(z.Close(), a.Close()); err != nil {
		t.Fatal(err)
	}
	for name, archive := range map[string]string{"d.zip": zipped.String(), "d.tar": tarred.String()} {
		everyWay(t, name, func(t *testing.T, o *opener) {
			if checkReads(t, mergedReads, o.source(name, archive)); o.opens != 1 || o.open != 0 {
				t.Errorf("the archive was opened %d times, and %d are open", o.opens, o.open)
			}
		})
	}
}
