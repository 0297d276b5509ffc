package markup

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"path"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/talstream/talstream/internal/lazy"
	"github.com/talstream/talstream/stream/internal/charset"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/vector"
)

// dtdFiles reads the files of an external DTD, each once.
type dtdFiles struct {
	fsys          fs.FS
	main, shownAs string
	limits        fault.Limits
	read          map[string]*dtdFile
	size          int64 // of those together
}

type dtdFile struct {
	name, shownAs string
	text          []byte // UTF-8, with LF for every line end
	start         int    // past the text declaration
}

// absoluteReference matches a URL, a drive or a path from the root.
var absoluteReference = lazy.Regexp(`^(?:/|[A-Za-z][A-Za-z0-9+.-]*:)`)

// include returns the file of an external parameter entity that is referred to at a place.
func (f *dtdFiles) include(e *entityDef, at dtdPlace) (*dtdFile, *fault.Error) {
	target := e.system
	if unescaped, err := url.PathUnescape(target); err == nil {
		target = unescaped
	}
	target = strings.ReplaceAll(target, `\`, "/")
	name, folder := path.Join(e.folder, target), path.Dir(f.main)
	if !absoluteReference().MatchString(target) && fs.ValidPath(name) && (folder == "." || strings.HasPrefix(name, folder+"/")) {
		file, err := f.open(name)
		switch {
		case err == nil || err.Err == nil:
			return file, err
		case !strings.Contains(err.Err.Error(), "path escapes"): // os.Root exports no error for a link that leads out
			failure := at.errorf("cannot read %q, which %%%s; includes: %v", e.system, e.name, err.Err)
			failure.Err = err.Err
			return nil, failure.WithHint("a DTD needs all its files, in the folders that it names")
		}
	}
	return nil, at.errorf("%%%s; includes %q, which is outside the folder of the DTD", e.name, e.system).
		WithHint("no other file is read, and no URL is fetched; copy it into that folder, and name it there by a relative path")
}

func (f *dtdFiles) open(name string) (*dtdFile, *fault.Error) {
	if file := f.read[name]; file != nil {
		return file, nil
	}
	file := &dtdFile{name: name, shownAs: f.shownAs}
	if name != f.main {
		file.shownAs = filepath.Join(filepath.Dir(f.shownAs), strings.TrimPrefix(name, path.Dir(f.main)+"/"))
	}
	raw, err := f.readAll(name)
	if err != nil {
		err = fault.WithoutPath(err)
		return nil, &fault.Error{File: file.shownAs, Message: "cannot read the DTD: " + err.Error(), Err: err}
	}
	if len(raw) > f.limits.Record {
		return nil, f.limits.TooBig(file.shownAs, fault.Position{}, "this file of the DTD")
	}
	if err := file.decode(raw); err != nil {
		return nil, err
	}
	f.read[name] = file
	f.size += int64(len(file.text))
	return file, nil
}

// readAll stops one byte past the limit.
func (f *dtdFiles) readAll(name string) ([]byte, error) {
	// Opening a named pipe would wait for ever.
	if info, err := fs.Stat(f.fsys, name); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	r, err := f.fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(io.LimitReader(r, min(int64(f.limits.Record), 1<<60)+1))
}

var (
	textDeclaration = lazy.Regexp(`^<\?xml\s[^>]*\?>`)
	textEncoding    = lazy.Regexp(`\sencoding\s*=\s*["']([^"']*)`)
)

// decode sets the text from the bytes of the file.
func (f *dtdFile) decode(raw []byte) *fault.Error {
	var from encoding.Encoding
	switch {
	case hasPrefix(raw, byteOrderMark):
		raw = raw[len(byteOrderMark):]
	case hasPrefix(raw, "\xff\xfe"), hasPrefix(raw, "<\x00"):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case hasPrefix(raw, "\xfe\xff"), hasPrefix(raw, "\x00<"):
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		if m := textEncoding().FindSubmatch(textDeclaration().Find(raw)); m != nil {
			c, err := charset.Lookup(string(m[1]))
			if err != nil {
				return fault.At(f.shownAs, fault.Start, "%v", err)
			}
			from = c.Legacy
		}
	}
	if from != nil {
		raw, _ = from.NewDecoder().Bytes(raw) // bad bytes become U+FFFD
	}
	f.text = bytes.ReplaceAll(bytes.ReplaceAll(raw, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	f.start = len(textDeclaration().Find(f.text))

	good := vector.Chars(f.text)
	if i := bytes.Index(f.text[:good], []byte("\uFFFD")); i >= 0 && from != nil {
		good = i
	}
	switch r, _ := utf8.DecodeRune(f.text[good:]); {
	case good == len(f.text):
		return nil
	case r == utf8.RuneError:
		return dtdPlace{f, good}.errorf("the bytes here are not in the charset of this file").
			WithHint(`name its charset on its first line, as in <?xml encoding="ISO-8859-1"?>`)
	default:
		return dtdPlace{f, good}.errorf("character %U is not allowed in XML", r)
	}
}
