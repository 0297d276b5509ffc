package input

import (
	"bytes"
	"encoding/base64"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"weak"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const member = "<a>member</a>\n"

func fromBase64(text string) string {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return string(data)
}

// These are member from the xz command, with a window of 64 KiB unless the name says otherwise.
var (
	xzPlain  = fromBase64("/Td6WFoAAATm1rRGAgAhAQgAAADYDyMTAQANPGE+bWVtYmVyPC9hPgoAAAB6xDjQi7RlZgABJg4IG+AEH7bzfQEAAAAABFla")
	xzDelta  = fromBase64("/Td6WFoAAATm1rRGAgEDAQEhAQh/enesAQANPGECDCcA/fgQ170lD6kAAAB6xDjQi7RlZgABJg4IG+AEH7bzfQEAAAAABFla")
	xzARM64  = fromBase64("/Td6WFoAAATm1rRGAgEKACEBCACi2H7xAQANPGE+bWVtYmVyPC9hPgoAAAB6xDjQi7RlZgABJg4IG+AEH7bzfQEAAAAABFla")
	xz512MiB = fromBase64("/Td6WFoAAATm1rRGAgAhASIAAACCQKzcAQANPGE+bWVtYmVyPC9hPgoAAAB6xDjQi7RlZgABJg4IG+AEH7bzfQEAAAAABFla")
)

// members returns member in each compression format.
func members(t testing.TB) map[string]string {
	var out bytes.Buffer
	pack := func(w io.WriteCloser, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		defer out.Reset()
		io.WriteString(w, member)
		w.Close()
		return out.String()
	}
	return map[string]string{
		"gzip": pack(gzip.NewWriter(&out), nil),
		"zstd": pack(zstd.NewWriter(&out)),
		"xz":   xzPlain,
		"bzip2": "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x93\xfe\x60\xe3\x00\x00\x01\xd9\x80\x00\x10\x00\x00\x80\x05" +
			"\x32\x02\x10\x00\x20\x00\x22\x06\x9a\x3d\x42\x0c\x98\x84\x84\xe1\xe1\x1c\x15\xe2\xee\x48\xa7\x0a\x12\x12\x7f\xcc\x1c\x60",
	}
}

func TestMembers(t *testing.T) {
	packed := members(t)
	for _, data := range packed {
		expect(t, Config{}, data+data, outcome{kind: XML, text: member + member})
	}
	const padding, skippable = "\x00\x00\x00\x00", "\x50\x2a\x4d\x18\x01\x00\x00\x00?"
	for _, data := range []string{packed["gzip"] + padding, packed["xz"] + padding, skippable + packed["zstd"]} {
		expect(t, Config{}, data, outcome{kind: XML, text: member})
	}
}

func TestTruncation(t *testing.T) {
	const longestMagic = 5
	for name, one := range members(t) {
		data := one + one
		for cut := longestMagic; cut < len(data); cut++ {
			got := read(t, strings.NewReader(data[:cut]), Config{Name: "f"})
			want := "f: the " + name + " data is truncated | download or write the file again"
			if cut != len(one) && got.err != want || !strings.HasPrefix(member+member, got.text) {
				t.Errorf("%s cut at %d of %d: %#v", name, cut, len(data), got)
			}
		}
	}
}

func TestCorruption(t *testing.T) {
	for name, data := range members(t) {
		damaged := []byte(data)
		damaged[len(data)-6] ^= 0x55
		for _, bad := range []string{string(damaged), data + "and some other text"} {
			if got := read(t, strings.NewReader(bad), Config{Name: "f"}); !strings.HasPrefix(got.err, "f: the "+name+" data is corrupt: ") {
				t.Errorf("%s, %q: %#v", name, bad, got)
			}
		}
		got := read(t, io.MultiReader(strings.NewReader(data[:20]), iotest.ErrReader(errDisk)), Config{Name: "f"})
		if got.err != "f: cannot read: disk on fire" {
			t.Errorf("%s with a failed read: %#v", name, got)
		}
	}
}

func TestXZFilters(t *testing.T) {
	const calls = "<a>\xe8\xa1\x8c\x00\x00 \xe8\x01\x00\x00\x00 member</a>\n" // which the filter for x86 changes
	x86 := fromBase64("/Td6WFoAAATm1rRGAgEEACEBCADSuXTLAQAZPGE+6KmMAAAg6A8AAAAgbWVtYmVyPC9hPgoAAADiMRMGbuKnLAABMhogGJQwH7bzfQEAAAAABFla")
	expect(t, Config{}, x86+xzDelta+xzPlain+x86, outcome{kind: XML, text: calls + member + member + calls})
	expect(t, Config{Name: "f"}, xzARM64, outcome{err: "f: the xz data uses a filter or check that is not supported | unpack it first"})
}

// allocated returns how many bytes f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestMaxWindow(t *testing.T) {
	const (
		magic, rawBlock = "\x28\xb5\x2f\xfd", "\x71\x00\x00" + member
		zstd1MiB        = magic + "\x00\x50" + rawBlock
		zstd512MiB      = magic + "\x00\x98" + rawBlock
		zstdOneSegment  = magic + "\xa0\x00\x00\x00\x20" + rawBlock // whose window is its size, 512 MiB
	)
	for _, c := range []struct {
		codec, data, text string
		max               int64
		limit             string
	}{
		{"zstd", zstd512MiB, "", 0, "256 MiB"},
		{"zstd", zstdOneSegment, "", 0, "256 MiB"},
		{"zstd", zstd1MiB + zstd512MiB, member, 1 << 20, "1 MiB"},
		{"zstd", members(t)["zstd"] + "\x50\x2a\x4d\x18\x01\x00\x00\x00?" + magic + "\x00\x00\x1b\x00\x00a" + zstd512MiB, member + "aaa", 0, "256 MiB"},
		{"zstd", zstd1MiB, "", 1<<20 - 1, "1048575 bytes"},
		{"xz", xz512MiB, "", 0, "256 MiB"},
		{"xz", xzPlain + xz512MiB, member, 1 << 16, "65536 bytes"},
		{"xz", xzPlain, "", 1<<16 - 1, "65535 bytes"},
	} {
		var got outcome
		size := allocated(func() { got = read(t, strings.NewReader(c.data), Config{Name: "f", MaxWindow: c.max}) })
		want := "f: the " + c.codec + " data needs a window larger than the limit of " + c.limit +
			" | raise the limit with --max-window; the window is held in memory"
		if got.text != c.text || got.err != want || size > 8<<20 {
			t.Errorf("%q: got %#v, with %d bytes allocated", c.data, got, size)
		}
	}
}

func TestACorruptBlockIsNoLargeWindow(t *testing.T) {
	expect(t, Config{Name: "f"}, "\x28\xb5\x2f\xfd\x00\x00\xf9\xff\xff", outcome{err: "f: the zstd data is corrupt: window size exceeded | " + fetchAgain})
}

func TestTheWindowDoesNotLimitTheSize(t *testing.T) {
	text := strings.Repeat(member, 100_000)
	var packed bytes.Buffer
	w, _ := zstd.NewWriter(&packed, zstd.WithWindowSize(1<<17))
	io.WriteString(w, text)
	w.Close()
	if got := read(t, &packed, Config{MaxWindow: 1 << 17}); got.text != text || got.err != "" {
		t.Errorf("got %d bytes of %d, and %q", len(got.text), len(text), got.err)
	}
}

func TestManySmallFiles(t *testing.T) {
	const files = 1000
	packed := members(t)
	for _, name := range []string{"gzip", "zstd", "bzip2", "xz"} {
		synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is left
			size := allocated(func() {
				for range files {
					if got := read(t, strings.NewReader(packed[name]), Config{Kind: CSV, Threads: 4}); got.text != member {
						t.Fatalf("%s: got %#v", name, got)
					}
				}
			})
			if size/files > 20<<10 && poolsKeepAll() {
				t.Errorf("%s: %d bytes of garbage for each file", name, size/files)
			}
		})
	}
}

// poolsKeepAll is false under the race detector, where a sync.Pool drops items at random.
func poolsKeepAll() bool {
	return allocated(func() {
		for range 100 {
			releaseBuffer(newBuffer(chunkSize))
		}
	}) < 5*chunkSize
}

func TestCloseGivesBackTheBuffers(t *testing.T) {
	text := mustOpen(t, t.Context(), strings.NewReader(members(t)["gzip"]), Config{Repairs: new(Repairs)})
	<-text.ring.done
	buffers := []weak.Pointer[byte]{weak.Make(&text.ring.buf[0]), weak.Make(&text.filters[0].in[:1][0])}
	text.Close()
	for range 3 { // a pool outlasts one collection
		runtime.GC()
	}
	for i, b := range buffers {
		if b.Value() != nil {
			t.Errorf("buffer %d is still held", i)
		}
	}
	if _, err := text.Read(make([]byte, 1)); err == nil || !text.Ready() {
		t.Errorf("after Close, Read gives %v", err)
	}
}
