package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
)

var errDisk = errors.New("disk on fire")

func mustOpen(t *testing.T, ctx context.Context, r io.Reader, cfg Config) *Text {
	t.Helper()
	text, err := Open(ctx, r, cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(text.Close)
	return text
}

func tempFile(t *testing.T, content string) *os.File {
	t.Helper()
	f, err := os.Create(filepath.Join(t.TempDir(), "f"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	if _, err := f.WriteAt([]byte(content), 0); err != nil {
		t.Fatal(err)
	}
	return f
}

func TestRandom(t *testing.T) {
	const consumed = "read before"
	table := strings.Repeat("東,é\n", chunkSize)
	for _, c := range []struct {
		cfg        Config
		data, want string
	}{
		{data: mark + "\n" + declare("UTF-8") + member, want: declare("UTF-8") + member},
		{cfg: Config{Kind: CSV}, data: table, want: table},
		{cfg: Config{Kind: CSV}, data: table + "\xe9"},
		{cfg: Config{Repairs: new(Repairs)}, data: member},
		{data: declare("utf8") + member},
		{data: in(utf16LE, member)},
		{data: members(t)["gzip"]},
	} {
		for _, r := range []io.ReadSeeker{tempFile(t, consumed+c.data), strings.NewReader(consumed + c.data)} {
			r.Seek(int64(len(consumed)), io.SeekStart)
			var progress int64
			c.cfg.Progress = func(n int64) { progress += n }
			text := mustOpen(t, t.Context(), r, c.cfg)
			at, size, ok := text.Random()
			if ok != (c.want != "") || !text.Ready() {
				t.Fatalf("%.40q: Random is %v, Ready is %v", c.data, ok, text.Ready())
			}
			if !ok {
				continue
			}
			for range 2 {
				got, err := io.ReadAll(io.NewSectionReader(at, 0, size+1))
				if string(got) != c.want || err != nil || progress != int64(len(c.data)) {
					t.Errorf("%.40q: got %.40q, %v, with progress %d", c.data, got, err, progress)
				}
			}
		}
	}
}

func TestChanged(t *testing.T) {
	f := tempFile(t, member)
	text := mustOpen(t, t.Context(), f, Config{Name: "f"})
	if err := text.Changed(); err != nil {
		t.Fatal(err)
	}
	f.Truncate(3)
	at, size, _ := text.Random()
	_, readErr := at.ReadAt(make([]byte, size), 0)
	for _, err := range []error{text.Changed(), readErr} {
		if err == nil || err.Error() != "f: the file changed while it was being read" {
			t.Errorf("got %v", err)
		}
	}
}

func TestRingKeepsOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, 8*maxRing)
	rand.NewChaCha8([32]byte{}).Read(data)
	copy(data, member)
	var progress int64
	text := mustOpen(t, t.Context(), iotest.HalfReader(bytes.NewReader(data)), Config{Progress: func(n int64) { progress += n }})
	var got []byte
	for buf := make([]byte, 2*minRing); ; {
		n, err := text.Read(buf[:1+random.IntN(len(buf))])
		if got = append(got, buf[:n]...); err != nil {
			break
		}
	}
	if !bytes.Equal(got, data) || progress != int64(len(data)) {
		t.Errorf("read %d bytes of %d, or out of order, with progress %d", len(got), len(data), progress)
	}
}

func TestGoodBytesComeBeforeAFailedRead(t *testing.T) {
	for _, data := range []string{member, in(utf16BE, member), members(t)["gzip"]} {
		text := mustOpen(t, t.Context(), io.MultiReader(strings.NewReader(data), iotest.ErrReader(errDisk)), Config{})
		if got, err := io.ReadAll(text); string(got) != member || !errors.Is(err, errDisk) {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
}

// The tests below run in bubbles, which fail if they deadlock or leave a goroutine behind.

func TestSlowPipe(t *testing.T) {
	packed := members(t)
	for _, c := range []struct {
		cfg        Config
		sent, want string
	}{
		{Config{}, "<a>", "<a>"},
		{Config{}, packed["gzip"], member},
		{Config{}, packed["zstd"], member},
		{Config{}, in(utf16LE, "<a>") + "x", "<a>"},
		{Config{Kind: HTML}, "<p>", "<p>"},
		{Config{Kind: NDJSON}, "1\n", "1\n"},
		{Config{Kind: AnyData}, "{}\n{", "{}\n{"},
		{Config{Kind: AnyData}, "[1,", "[1,"},
		{Config{Kind: AnyData}, "a,\xe9\n", "a,é\n"},
		{Config{Repairs: new(Repairs)}, "<a>&am", "<a>"},
	} {
		synctest.Test(t, func(t *testing.T) {
			r, w := net.Pipe()
			go io.WriteString(w, c.sent)
			text := mustOpen(t, t.Context(), r, c.cfg)
			var got []byte
			for buf := make([]byte, 100); text.Ready(); {
				n, err := text.Read(buf)
				if got = append(got, buf[:n]...); err != nil {
					t.Fatal(err)
				}
			}
			if string(got) != c.want {
				t.Errorf("%q: got %q, want %q", c.sent, got, c.want)
			}
			text.Close()
			go io.WriteString(w, "z")
			if _, err := r.Read(make([]byte, 1)); err != nil {
				t.Errorf("after Close the pipe gives %v", err)
			}
		})
	}
}

func TestCancel(t *testing.T) {
	for _, sent := range []string{"", member} {
		synctest.Test(t, func(t *testing.T) {
			r, w := io.Pipe() // has no deadlines
			defer w.Close()
			ctx, cancel := context.WithCancelCause(t.Context())
			go func() {
				io.WriteString(w, sent)
				synctest.Wait()
				cancel(errDisk)
			}()
			text, err := Open(ctx, r, Config{})
			if err == nil {
				_, err = io.ReadAll(text)
				text.Close()
			}
			if err != errDisk {
				t.Errorf("after %q: got %v, want the cause", sent, err)
			}
		})
	}
}

func TestCloseWithAFullRing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		text := mustOpen(t, t.Context(), io.MultiReader(strings.NewReader(strings.Repeat(member, maxRing))), Config{})
		synctest.Wait()
		size := len(text.ring.buf)
		text.Close()
		if !isClosed(text.ring.done) || size != maxRing || text.ring.buf != nil {
			t.Errorf("the goroutine goes on, or the ring had %d bytes and keeps %d", size, len(text.ring.buf))
		}
	})
}
