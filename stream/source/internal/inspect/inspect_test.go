package inspect

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/paths"
	"github.com/talstream/talstream/stream/source/internal/csv"
	"github.com/talstream/talstream/stream/source/internal/format"
	"github.com/talstream/talstream/stream/source/internal/json"
)

var limits = fault.Limits{Record: 1 << 20, Depth: 100}

func open(name string, kind input.Kind, text format.Text) (format.Format, error) {
	cfg := format.Config{Text: text, Name: name, Start: format.Point{At: fault.Start}, Limits: limits}
	if kind == input.CSV {
		return csv.Open(cfg, csv.Settings{})
	}
	return json.Open(cfg, kind == input.NDJSON), nil
}

// listed returns the list, or the error.
func listed(t *testing.T, kind input.Kind, r io.Reader) string {
	text, err := input.Open(t.Context(), r, input.Config{Name: "d", Kind: kind})
	if err != nil {
		t.Fatal(err)
	}
	defer text.Close()
	var list paths.List
	var out strings.Builder
	if err = Text(&list, text, Config{markup.Config{Limits: limits}, open}); err == nil {
		err = list.Write(&out)
	}
	if err != nil {
		return err.Error()
	}
	return out.String()
}

func TestPaths(t *testing.T) {
	for _, c := range []struct {
		kind     input.Kind
		in, want string
	}{
		{input.XML, "<?xml version='1.0'?>\n<f xmlns:g='u' s='a&amp;b'>\n <i><g:p c='E'>4.50</g:p><t/></i><!--<x>--><i><t> a\n\tb<![CDATA[<&>]]></t></i></f>\n",
			"1\tf\t\n1\tf/@s\ta&b\n2\tf/i\t\n1\tf/i/g:p\t4.50\n1\tf/i/g:p/@c\tE\n2\tf/i/t\ta b<&>\n"},
		{input.XML, `<!DOCTYPE f [<!ENTITY e "x>y"><!ATTLIST f d CDATA "1">]><f>&e;` + strings.Repeat("é", 50) + `</f>`,
			"1\tf\tx>y" + strings.Repeat("é", 34) + "...\n1\tf/@d\t1\n"},
		{input.XML, `<!DOCTYPE f [<!ENTITY e "<b>x</b>">]><f>&e;&e;</f>`, "1\tf\t\n2\tf/b\tx\n"},
		{input.JSON, ` {"p": [{"s": null}, {"s": "A\\", "t\u0041\t": [1, true]}], "n": -1.50 } `,
			"1\tp\t\n2\tp/*\t\n2\tp/*/s\tA\\\n1\tp/*/tA\\t\t\n2\tp/*/tA\\t/*\t1\n1\tn\t-1.50\n"},
		{input.NDJSON, "{\"a\":1}\n\n{\"b\":{}}\n7\n", "3\t*\t7\n1\t*/a\t1\n1\t*/b\t\n"},
		{input.CSV, "id,name\n1,\n2,\"a \"\"b\"\"\"\n", "2\t*\t\n2\t*/id\t1\n2\t*/name\ta \"b\"\n"},
	} {
		for _, r := range []io.Reader{strings.NewReader(c.in), iotest.OneByteReader(strings.NewReader(c.in))} {
			if diff := cmp.Diff(c.want, listed(t, c.kind, r)); diff != "" {
				t.Errorf("%s: (-want +got)\n%s", c.in, diff)
			}
		}
	}
}

func TestMalformed(t *testing.T) {
	for kind, in := range map[input.Kind]string{input.XML: "<a><b></a>", input.JSON: `{"a":[1,}`, input.NDJSON: "{}\n{\"a\"", input.CSV: "a,b\n1,2\n3,\"4"} {
		if got := listed(t, kind, strings.NewReader(in)); !strings.HasPrefix(got, "d:") {
			t.Errorf("%s gives %q, want an error with its place", in, got)
		}
	}
}

func TestLargeMapIsEnteredAndFolded(t *testing.T) {
	const keys = 60000
	var in strings.Builder
	in.WriteString(`{"a":{"offers":{"P0":{"id":0}`)
	for n := 1; n < keys; n++ {
		fmt.Fprintf(&in, `, "P%d":{"id":%d}`, n, n)
	}
	in.WriteString(`},"list":[` + strings.Repeat("1,", 200000) + `1]},"z":true}`)
	got := listed(t, input.JSON, strings.NewReader(in.String()))
	want := "1\ta/offers/P999/id\t999\n59000\ta/offers/*\t\n59000\ta/offers/*/id\t1000\n1\ta/list\t\n200001\ta/list/*\t1\n1\tz\ttrue\n"
	if !strings.HasSuffix(got, want) {
		t.Errorf("the list ends %q, want %q", got[max(0, len(got)-len(want)):], want)
	}
}
