package input

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const member = "<a>member</a>\n"

// members returns member in each compression format.
func members(t *testing.T) map[string]string {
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
		"xz":   pack(xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&out)),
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
