package input

import (
	"context"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"testing/synctest"
)

// manyBlocks returns data that is decoded on several threads, and its text.
func manyBlocks(t *testing.T) map[string][2]string {
	samples := map[string][2]string{}
	for name, path := range map[string]string{"bzip2": "bzip2/testdata/blocks.bz2", "xz": "xz/testdata/long.xz"} {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if name == "bzip2" {
			data = []byte(strings.Repeat(string(data), 6))
		}
		samples[name] = [2]string{string(data), read(t, strings.NewReader(string(data)), Config{Kind: XML}).text}
	}
	return samples
}

func TestThreadsAndASilentPipe(t *testing.T) {
	for name, sample := range manyBlocks(t) {
		for _, ending := range []string{"close", "cancel", "damage"} {
			t.Run(name+"/"+ending, func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { // which fails if a goroutine is left
					data, want := sample[0], sample[1]
					if ending == "damage" {
						data += "and some other text"
					}
					r, w := net.Pipe() // in memory, and its reads can be interrupted
					go io.WriteString(w, data)
					ctx, cancel := context.WithCancel(t.Context())
					defer cancel()
					text := mustOpen(t, ctx, r, Config{Name: "f", Kind: XML, Threads: 3})
					got := make([]byte, len(want))
					if _, err := io.ReadFull(text, got); err != nil || string(got) != want {
						t.Fatalf("the text differs: %v", err)
					}
					switch ending {
					case "cancel":
						cancel()
					case "damage":
						if _, err := text.Read(got); !strings.HasPrefix(describe(err), "f: the "+name+" data is corrupt") {
							t.Errorf("got %v", err)
						}
					}
					text.Close()
				})
			})
		}
	}
}

func TestThreadsEndWhenClosedEarly(t *testing.T) {
	for _, sample := range manyBlocks(t) {
		synctest.Test(t, func(t *testing.T) {
			text := mustOpen(t, t.Context(), strings.NewReader(sample[0]), Config{Kind: XML, Threads: 3})
			io.CopyN(io.Discard, text, 1<<20)
			text.Close()
		})
	}
}

func TestThreadsAndAFailedRead(t *testing.T) {
	for name, sample := range manyBlocks(t) {
		result := func(threads int) outcome {
			r, w := io.Pipe()
			go func() {
				io.WriteString(w, sample[0][:len(sample[0])-100])
				w.CloseWithError(errDisk)
			}()
			return read(t, r, Config{Name: "f", Kind: XML, Threads: threads})
		}
		if one, three := result(1), result(3); one != three || one.err != "f: cannot read: disk on fire" {
			t.Errorf("%s: %d bytes and %q on one thread, %d and %q on three", name, len(one.text), one.err, len(three.text), three.err)
		}
	}
}
