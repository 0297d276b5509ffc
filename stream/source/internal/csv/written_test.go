package csv

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var mysql = Settings{Escape: '\\'}

// writtenCases are tables that could be taken for something else. TestTables runs them.
var writtenCases = []tableCase{
	// One column.
	{data: "url\n/a;s=1\n/b;s=2\n/c;s=3\n", want: "url // /a;s=1 // /b;s=2 // /c;s=3"},
	{data: "Page URL\n/a\n/b;s=x\n/c;s=2\n/d;s=3\n", want: "Page URL // /a // /b;s=x // /c;s=2 // /d;s=3"},
	{data: "Sent to\na@x;b@x\nc@x;d@x\n", want: "Sent to // a@x;b@x // c@x;d@x"},
	{data: "Tags\nred|green\nblue|black\n", want: "Tags // red|green // blue|black"},
	{data: "tags\nred;green\nblue;black\n", want: "tags // red;green // blue;black"},
	{data: "All tags\na;b\nc;d;e\nf;g\n", want: "All tags // a;b // c;d;e // f;g"},
	{data: "Sizes\n1;2\n3;4\n", want: "Sizes // 1;2 // 3;4"},
	{data: "Name\nDoe; Jo\nRoe; Al\n", want: "Name // Doe; Jo // Roe; Al"},
	{data: "tags\na;b|c\nd;e|f\n", Settings: Settings{TSV: true}, want: "tags // a;b|c // d;e|f"},
	{data: "All tags\na;b\nc;d\n", Settings: Settings{Skip: new(0)}, want: "All tags // a;b // c;d"},
	// A title.
	{data: "prices\nid;name\n1;a\n2;b\n", want: clean},
	{data: "export\nid|day\nA1|2026-01-02\nA2|2026-01-03\n", want: "id/day // A1/2026-01-02 // A2/2026-01-03"},
	{data: "Customers\nname;city\nJo;Rome\nAl;Oslo\n", want: "name/city // Jo/Rome // Al/Oslo"},
	{data: "people\n\nname;city\nJo;Rome\n", want: "name/city // Jo/Rome"},
	{data: "people\nname;city\nJo;Rome\n", Settings: Settings{Delimiter: ';'}, want: "name/city // Jo/Rome"},
	{data: "Price list;\nid;name\n1;a\n2;b\n", want: clean},

	// Last columns without a name.
	{data: "a,b,\n1,2,\n3,4,note\n5,6\n", want: "a/b/ // 1/2/ // 3/4/note // 5/6/"},
	{data: "a,b,,\n1,2,x,y\n3,4,,z\n", want: "a/b// // 1/2/x/y // 3/4//z"},
	{data: "a,b,\nc,d,x\ne,f,y\n", want: "a/b/ // c/d/x // e/f/y"},
	{data: "Name,\nJo,\nAl,note\nBo,\nCy,\n", want: "Name/ // Jo/ // Al/note // Bo/ // Cy/"},
	{data: "id,\n1,x\n2,y\n", want: "id/ // 1/x // 2/y"},
	{data: "a,b,\n1,2,\n3,4,x,y\n", want: "a/b/ // 1/2/ // @16 the row has 4 cells, but the header has 3"},
	{data: "Report,March,\na,b,c\n1,2,3\n", want: "f:2:1: the rows from here on have more cells than the header on line 1, which has 2" +
		" | if this line is the header, use --csv-skip 1; otherwise check --csv-delimiter"},

	// Empty values.
	{data: "name\n\"\"\na\n\n\"\"\nb\n\"\"", want: "name //  // a //  // b // "},
	{data: "a,b\n\"\",\"\"\n,\n1,2\n", want: "a/b // / // 1/2"},
	{data: "\n\"\"\na\n", Settings: Settings{NoHeader: true}, want: " //  // a"},
	{data: "\"\"\n", Settings: Settings{NoHeader: true}, want: " // "},
	{data: "\"Report\",\"\"\n\"\",\"\"\n\"id\",\"name\"\n1,a\n2,b\n", want: clean},

	// Quotes left open.
	{data: "id;\"name\n1;a\n", want: "f:1:4: the quote that opens this cell is never closed | add the closing quote, unless the input is truncated"},
	{data: "a,b\n\"x,\"y\"\n1,2\n", want: "a/b // @4 the quote that opens this cell is not closed: the next one seems to open another cell // 1/2"},
	{data: "a,b\n1,\"x\n2,5\" disk\n",
		want: "a/b // @6 the quote that opens this cell may not be closed: the next one is on a later line, and text follows it (fatal)"},

	// Escapes.
	{data: `a,b` + "\n" + `"12\" pan","x\\"` + "\n", Settings: mysql, want: `a/b // 12" pan/x\`},
	{data: `a\,1,"b\""` + "\n" + `\n\t\0\r\b\Z\q,\N` + "\n" + `\\N,a\N`, Settings: mysql, want: "a,1/b\" // \n\t\x00\r\b\x1aq/ // \\N/aN"},
	{data: "a,b\nx\\\ny,p\\\r\nq\n", Settings: mysql, want: "a/b // x\ny/p\r\nq"},
	{data: "a,b\n\"x\"\"\\,\",x\"\"\\,\n", Settings: mysql, want: `a/b // x",/x"",`},
	{data: "a\n\\N\nb\n", Settings: mysql, want: "a //  // b"},
	{data: "a\tb\n\"x\" y\\\tz\t1\n", Settings: mysql, want: "a/b // \"x\" y\tz/1"},
	{data: "a,b\nx§,§é,§§\n", Settings: Settings{Escape: '§'}, want: "a/b // x,é/§"},
	{data: "a,b\n\"x\"\"\",y\n", Settings: Settings{Escape: '"'}, want: `a/b // x"/y`},
	{data: "a,b\n1,x\\", Settings: mysql, want: "a/b // @7 the input ends after an escape character (fatal)"},
	{data: "a,b\n1,\"x\\\"\n", Settings: mysql, want: "a/b // @6 the quote that opens this cell is never closed (fatal)"},
	{data: "a,b\n", Settings: Settings{Delimiter: ',', Escape: ','}, want: "f:1:1: ',' cannot be the escape character | choose another with --csv-escape"},
	{data: "a,b\nx\\,y,1\nz\\,w,2\n", want: "f:2:1: the rows from here on have more cells than the header on line 1, which has 2 | " +
		escapeHint},
}

func TestRowHints(t *testing.T) {
	l := &Layout{Columns: 2, dialect: newDialect(',', false)}
	for row, want := range map[string]string{
		`"12\" pan",2`:     escapeHint,
		`"12\"",2`:         escapeHint,
		`a\,b,2`:           escapeHint,
		"a\\\nb,2":         escapeHint,
		`C:\dir,2,3`:       "put quotes around",
		"\"a,1\nb\",2,3\n": "a quote in this row may not be closed",
	} {
		_, _, err := l.Row([]byte(row), true, nil)
		if bad, ok := errors.AsType[*RowError](err); !ok || !strings.HasPrefix(bad.Hint, want) {
			t.Errorf("%q: got %#v, want a hint that starts %q", row, err, want)
		}
	}
}

func TestRowReadsWhatMySQLWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"N", "n", "é", " ", ",", `"`, `\`, "\n", "\x00"}
	bare := strings.NewReplacer(`\`, `\\`, ",", `\,`, `"`, `\"`, "\n", "\\\n", "\x00", `\0`)
	enclosed := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\x00", `\0`)
	l := &Layout{Columns: 3, dialect: newDialect(',', false).withEscape('\\')}
	for range 500 {
		row := []string{"", "", "x"}
		for range random.IntN(8) {
			row[random.IntN(len(row))] += pieces[random.IntN(len(pieces))]
		}
		buf := []byte(bare.Replace(row[0]) + `,"` + enclosed.Replace(row[1]) + `",` + bare.Replace(row[2]) + "\n")
		cells, n, err := l.Row(buf, false, nil)
		if got := texts(l, buf, cells); !slices.Equal(got, row) || n != len(buf) || err != nil {
			t.Fatalf("%q: got %q, %d, %v", buf, got, n, err)
		}
		for cut := range len(buf) {
			if _, _, err := l.Row(buf[:cut], false, nil); err != ErrShort {
				t.Fatalf("%q: got %v, want ErrShort", buf[:cut], err)
			}
		}
	}
}
