package input

import (
	"compress/gzip"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"

	"github.com/talstream/talstream/stream/internal/charset"
)

// FuzzDetect wants the same kind and text wherever an input is cut.
func FuzzDetect(f *testing.F) {
	for _, data := range []string{
		declare("latin1") + "<a>\xe9</a>", "\xff\xfe<\x00a\x00/\x00>\x00", "\xef\xbb\xbf[1]", "{}\n{}\n",
		"<!doctype html><meta charset=gbk>\xb0\xa1", "<?xml version='1.1'?><a>\u0085</a>",
	} {
		f.Add(data, uint(5), true)
		f.Add(data, uint(1), false)
	}
	f.Fuzz(func(t *testing.T, data string, cut uint, isData bool) {
		cut %= uint(len(data) + 1)
		cfg := Config{Kind: AnyDocument, MaxWindow: 1 << 20}
		if isData {
			cfg.Kind = AnyData
		}
		want := piecewise(t, cfg, strings.NewReader(data))
		got := piecewise(t, cfg, io.MultiReader(strings.NewReader(data[:cut]), strings.NewReader(data[cut:])))
		if strings.Contains(want.err+got.err, "binary") {
			return // told from the bytes at hand
		}
		if got.err != want.err || got.err == "" && got != want {
			t.Errorf("in two: %#v\nwhole:  %#v", got, want)
		}
	})
}

// FuzzDecoder wants UTF-8, the same wherever the input is cut, and what x/text makes of it.
func FuzzDecoder(f *testing.F) {
	names := []string{"utf-16le", "utf-16be", "utf-32le", "windows-1252", "ibm037", "shift_jis", "gb18030", "iso-2022-jp", "big5"}
	for i := range names {
		f.Add("a\x00\x00\x00\x3d\xd8\x00\xde", uint8(i), uint(5))
		f.Add("\x1b$B0!\x1b(B\x84\x31\xa4\x37", uint8(i), uint(2))
	}
	f.Fuzz(func(t *testing.T, data string, which uint8, cut uint) {
		c, err := charset.Lookup(names[int(which)%len(names)])
		if err != nil {
			t.Fatal(err)
		}
		cut %= uint(len(data) + 1)
		want, wantErr := runConverter(newDecoder(c, new(Config)), data)
		got, err := runConverter(newDecoder(c, new(Config)), data[:cut], data[cut:])
		if describe(err) != describe(wantErr) || err == nil && got != want || !utf8.ValidString(got) {
			t.Fatalf("in two: %q, %v\nwhole:  %q, %v", got, err, want, wantErr)
		}
		if err == nil && c.Legacy != nil {
			if want, _ := c.Legacy.NewDecoder().String(data); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
	})
}

// FuzzFrames compares the walks over gzip's members and zstd's frames with the libraries' own.
func FuzzFrames(f *testing.F) {
	packed := members(f)
	f.Add(packed["gzip"] + packed["gzip"])
	f.Add(packed["zstd"] + "\x50\x2a\x4d\x18\x01\x00\x00\x00x" + packed["zstd"])
	f.Fuzz(func(t *testing.T, data string) {
		const most = 1 << 20
		readAll := func(r io.Reader, err error) (string, bool) {
			if err != nil {
				return "", false
			}
			text, err := io.ReadAll(io.LimitReader(r, most))
			return string(text), err == nil && len(text) < most
		}
		compare := func(c *codec, want string, sound bool) {
			src := newBuffered(strings.NewReader(data))
			defer releaseBuffered(src)
			if got, ok := readAll(c.open(src, &Config{MaxWindow: most})); sound && (!ok || got != want) {
				t.Errorf("%s gives %q and success is %v; want %q", c.name, got, ok, want)
			}
		}
		want, sound := readAll(gzip.NewReader(strings.NewReader(data)))
		compare(gzipCodec, want, sound)
		want, sound = readAll(zstd.NewReader(strings.NewReader(data), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(most)))
		compare(zstdCodec, want, sound)
	})
}
