package csv

import (
	"bytes"
	"errors"
	"regexp"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/fault"
)

// Settings are what the user has said of a table.
type Settings struct {
	Delimiter     rune // 0 to guess
	Skip          *int // lines above the header, a sep= line included; nil to guess
	NoHeader, TSV bool
}

// detector holds the arguments of Detect.
type detector struct {
	Settings
	file         string
	head         []byte
	atEOF, hurry bool
}

// Detect finds the layout of the table that starts with head. It returns ErrShort until it has
// seen enough rows to be sure or, if hurry is set, to guess: two, unless the last looks like a
// header. Any other error is a *fault.Error.
func Detect(file string, head []byte, atEOF, hurry bool, s Settings) (*Layout, error) {
	d := detector{Settings: s, file: file, head: head, atEOF: atEOF, hurry: hurry}
	if c := s.Delimiter; c == '"' || c == '\n' || c == '\r' || !utf8.ValidRune(c) {
		return nil, d.fail(0, "choose another with --csv-delimiter", "%q cannot be a delimiter", c)
	}
	start, err := d.skipLines()
	if err != nil {
		return nil, err
	}
	table, err := d.chooseDelimiter(start)
	if err != nil {
		return nil, err
	}
	rows := table.rows
	switch {
	case len(rows) == 0 && s.NoHeader:
		return &Layout{Start: len(head), Columns: 1, dialect: newDialect(table.delimiter, false)}, nil
	case len(rows) == 0 && s.Skip != nil && *s.Skip > 0:
		return nil, d.fail(start, "check --csv-skip", "there is no header below the skipped lines")
	case len(rows) == 0:
		return nil, d.fail(0, "", "the table is empty: there is not even a header")
	case s.Skip == nil && !s.NoHeader:
		header, err := d.findHeader(&table)
		if err != nil {
			return nil, err
		}
		rows = rows[header:]
	}
	return d.layout(table.delimiter, rows)
}

func (d *detector) fail(offset int, hint, format string, args ...any) error {
	return fault.At(d.file, d.position(offset), format, args...).WithHint(hint)
}

// position counts lines as Skip does, for which a lone CR ends one too.
func (d *detector) position(offset int) fault.Position {
	text := bytes.ReplaceAll(d.head[:offset], []byte("\r\n"), []byte("\n"))
	return fault.Start.After(bytes.ReplaceAll(text, []byte("\r"), []byte("\n")))
}

// nextLine returns the start of the line that follows the one at start.
func (d *detector) nextLine(start int) (int, error) {
	end := len(d.head)
	if n := bytes.IndexAny(d.head[start:], "\r\n"); n >= 0 {
		end = start + n
	}
	next, ok := afterLineEnd(d.head, end, d.atEOF)
	if !ok {
		return 0, ErrShort
	}
	return next, nil
}

var sepLine = regexp.MustCompile(`^"?(?i:sep)=([^"\r\n])"?[ ,;\t|]*[\r\n]*$`)

// skipLines returns the offset past a sep= line, which it obeys, and the lines of Skip.
func (d *detector) skipLines() (start int, err error) {
	second, err := d.nextLine(0)
	if err != nil {
		return 0, err
	}
	line := 0
	if m := sepLine.FindSubmatch(d.head[:second]); m != nil {
		line, start = 1, second
		if d.Delimiter == 0 {
			d.Delimiter, _ = utf8.DecodeRune(m[1])
		}
	}
	for ; d.Skip != nil && line < *d.Skip && err == nil && (start < len(d.head) || !d.atEOF); line++ {
		start, err = d.nextLine(start)
	}
	return start, err
}

// chooseDelimiter returns the table as its most likely delimiter splits it.
func (d *detector) chooseDelimiter(start int) (sample, error) {
	candidates := []rune{',', ';', '\t', '|'} // the first serves a table of one column
	switch {
	case d.Delimiter != 0:
		candidates = []rune{d.Delimiter}
	case d.TSV:
		candidates = []rune{'\t', ',', ';', '|'}
	}
	var (
		best       sample
		bestFit    fit
		rival      rune
		lastSplits bool
	)
	for i, c := range candidates {
		s := takeSample(d.head, start, d.atEOF, c)
		if !s.complete && !d.hurry {
			return s, ErrShort
		}
		lastSplits = lastSplits || len(s.rows) > 0 && s.rows[len(s.rows)-1].splits()
		// A tab wins a tie, since text seldom holds one.
		switch f := s.fit(); {
		case i == 0, f.beats(bestFit), f == bestFit && f != fit{} && c == '\t':
			best, bestFit, rival = s, f, 0
		case f == bestFit && f != fit{} && best.delimiter != '\t':
			rival = c
		}
		if d.TSV && i == 0 && bestFit != (fit{}) {
			break
		}
	}
	if body := best.body(); !best.complete {
		const fewTitles = 4
		// What seems one column so far may be titles, with the table just beginning.
		if len(body) < 2 || bestFit == (fit{}) && len(body) <= fewTitles && (lastSplits || body[0].comment) {
			return best, ErrShort
		}
	}
	const hint = "name the delimiter with --csv-delimiter"
	switch {
	case rival != 0:
		return best, d.fail(best.body()[0].start, hint, "the delimiter could be %q or %q", best.delimiter, rival)
	case d.TSV && best.delimiter != candidates[0]:
		return best, d.fail(best.body()[0].start, hint, "this TSV has no tabs, but %q could be its delimiter", best.delimiter)
	}
	return best, nil
}

// layout describes the table whose header or first row is rows[0].
func (d *detector) layout(delimiter rune, rows []shape) (*Layout, error) {
	top := rows[0]
	padded := top.spaced && !top.tight
	if len(rows) > 1 && !top.spaced && !top.tight { // every name is in quotes
		padded = rows[1].spaced && !rows[1].tight
	}
	l := &Layout{Start: top.start, dialect: newDialect(delimiter, padded)}
	buf := d.head[top.start:]
	// Names are trimmed whether or not the data is padded.
	lenient := newDialect(delimiter, padded || !d.NoHeader)
	cells, row, err := lenient.split(buf, d.atEOF, nil, maxColumns)
	if bad, ok := errors.AsType[*RowError](err); ok && (bad.Fatal || !d.NoHeader) {
		return nil, d.fail(top.start+bad.Offset, bad.Hint, "%s", bad.Message)
	}
	switch {
	case err == ErrShort:
		return nil, err
	case row.cells > maxColumns:
		return nil, d.fail(top.start, "check --csv-delimiter", "the table has more than %d columns", maxColumns)
	case d.NoHeader:
		l.Columns = row.cells
	default:
		l.Header = names(buf, cells)
		l.Start, l.Columns = top.start+row.size, len(l.Header)
	}
	return l, nil
}
