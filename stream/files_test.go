package stream

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// packFiles returns texts as files, by name, in one of several forms.
func packFiles(t *testing.T, form, extension string, texts []string) map[string][]byte {
	gzipped := func(text []byte) []byte {
		var b bytes.Buffer
		w, _ := gzip.NewWriterLevel(&b, gzip.NoCompression)
		w.Write(text)
		w.Close()
		return b.Bytes()
	}
	var zipped, tarred bytes.Buffer
	files, z, a := map[string][]byte{}, zip.NewWriter(&zipped), tar.NewWriter(&tarred)
	for i, text := range texts {
		name := fmt.Sprintf("%03d.%s", i, extension)
		var err error
		switch form {
		case "plain":
			files[name] = []byte(text)
		case "gzip":
			files[name+".gz"] = gzipped([]byte(text))
		case "zip":
			w, _ := z.Create(name)
			_, err = w.Write([]byte(text))
		case "tar":
			err = a.WriteHeader(&tar.Header{Name: name, Size: int64(len(text)), Mode: 0o644})
			a.Write([]byte(text))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(z.Close(), a.Close()); err != nil {
		t.Fatal(err)
	}
	switch form {
	case "zip":
		files["all.zip"] = zipped.Bytes()
	case "tar":
		files["all.tar.gz"] = gzipped(tarred.Bytes())
	}
	return files
}

func TestManyFilesUnderOneName(t *testing.T) {
	const count = 12
	all := func(format string) string { return numbered(count, format) }
	var backwards string
	for i := range count {
		backwards = fmt.Sprintf("%db,%[1]da,", i) + backwards
	}
	const items = `<i tal:repeat="p LIST" tal:replace="string:${p/id},"/>`
	templates := []struct{ name, body, want string }{
		{"one loop", items, all("#a,#b,")},
		{"two loops", items + items, all("#a,#b,") + all("#a,#b,")},
		{"reversed", strings.Replace(items, "LIST", "reversed:LIST", 1), backwards},
		{"positions", `<i tal:replace="string:${LIST/21/id} ${LIST/0/id} ${LIST/7/id}"/>`, "10b 0a 3b"},
		{"length and end", `<i tal:repeat="p LIST" tal:omit-tag=""><j tal:condition="repeat/p/end" tal:replace="string:${p/id} ${repeat/p/length}"/></i>`, "11b 24"},
		{"end alone", `<i tal:repeat="p LIST" tal:omit-tag=""><j tal:condition="not:repeat/p/end" tal:replace="p/id"/></i>`, strings.TrimSuffix(all("#a#b"), "11b")},
		{"groups", `<i tal:repeat="p LIST" tal:omit-tag=""><j tal:condition="repeat/p/first/file" tal:replace="p/id"/><j tal:condition="repeat/p/last/file" tal:replace="p/id"/></i>`, all("#a#b")},
		{"records kept in a global", `<i tal:repeat="p LIST" tal:omit-tag=""><j tal:replace="last/id | nothing"/><tal:j define="global last p"/></i><j tal:replace="last/id"/>`, all("#a#b")},
		{"lookup", `<i tal:define="all LIST" tal:repeat="n python:range(12)" tal:replace="python:lookup(all, 'id', '%db' % n).file"/>`, all("#")},
		{"nothing read", "", ""},
	}
	for _, format := range []struct{ extension, list, text string }{
		{"xml", "here/r/p", "<r><p><id>#a</id><pad>" + padding + "</pad><file>#</file></p><p><id>#b</id><pad>" + padding + "</pad><file>#</file></p></r>"},
		{"json", "here/p", `{"p": [{"id": "#a", "pad": "` + padding + `", "file": #}, {"id": "#b", "pad": "` + padding + `", "file": #}]}`},
		{"csv", "here", "id,file\n#a,#\n#b,#\n"},
	} {
		for _, form := range []string{"plain", "gzip", "zip", "tar"} {
			t.Run(format.extension+" "+form, func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				files := packFiles(t, form, format.extension, strings.Split(all(format.text+"\x00"), "\x00")[:count])
				for name, content := range files {
					if err := os.WriteFile(filepath.Join(dir, name), content, 0o644); err != nil {
						t.Fatal(err)
					}
				}
				for _, c := range templates {
					s := scenario{doc: "<l>" + strings.ReplaceAll(c.body, "LIST", format.list) + "</l>"}
					for _, w := range []way{{jobs: 1}, {jobs: 3, window: 16, compiled: true}, {jobs: 1, window: 16, compiled: true, piped: true}} {
						data := []Data{{Path: filepath.Join(dir, "*")}}
						if w.piped {
							data = nil
							entries, _ := os.ReadDir(dir)
							for _, e := range entries {
								data = append(data, Data{Path: e.Name(), Reader: w.reader(string(files[e.Name()]))})
							}
						}
						var out strings.Builder
						_, err := s.start(t.Context(), w, &out, &Options{Jobs: w.jobs, window: w.window}, data)
						if want := "<l>" + c.want + "</l>"; err != nil || out.String() != want {
							t.Errorf("%s, %+v: %v\n got %s\nwant %s", c.name, w, err, &out, want)
						}
					}
				}
			})
		}
	}
}
