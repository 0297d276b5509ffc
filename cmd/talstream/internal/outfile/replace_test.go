package outfile

import (
	"errors"
	"io"
	"os"
	"slices"
	"syscall"
	"testing"
)

func TestFirstReplaced(t *testing.T) {
	b := newBatch(t)
	must(t, errors.Join(os.WriteFile("log", nil, 0o666), os.WriteFile("old", nil, 0o666)))
	expect := func(want string, except ...string) {
		t.Helper()
		if got, found := b.FirstReplaced(except...); got != want || found != (want != "") {
			t.Errorf("got %q, %v, want %q", got, found, want)
		}
	}
	put(t, b, Stdout, "")
	put(t, b, "new", "")
	expect("")
	put(t, b, "log", "")
	put(t, b, "old", "")
	expect("log")
	expect("old", "log")
	must(t, b.Commit())
	expect("")
}

func onSync(t *testing.T, sync func(*os.File) error) {
	usual := syncFile
	t.Cleanup(func() { syncFile = usual })
	syncFile = sync
}

func TestOnlyAReplacementIsSynced(t *testing.T) {
	b := newBatch(t)
	var synced []string
	onSync(t, func(f *os.File) error {
		text, err := os.ReadFile(f.Name())
		synced = append(synced, string(text))
		return err
	})
	must(t, os.WriteFile("old", nil, 0o666))
	put(t, b, "new", "1")
	put(t, b, "old", "2")
	if !slices.Equal(synced, []string{"2"}) {
		t.Errorf("synced %q", synced)
	}
}

func TestFailedSync(t *testing.T) {
	for cause, want := range map[error]error{syscall.EINVAL: nil, errors.ErrUnsupported: nil, io.ErrShortWrite: io.ErrShortWrite} {
		b := newBatch(t)
		onSync(t, func(*os.File) error { return cause })
		must(t, os.WriteFile("old", nil, 0o666))
		w, err := b.Create("old")
		must(t, err)
		if err := w.Close(); !errors.Is(err, want) {
			t.Errorf("%v: Close returned %v", cause, err)
		}
	}
}
