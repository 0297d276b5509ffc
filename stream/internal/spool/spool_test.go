package spool

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"testing"
)

func TestASpoolActsAsASlice(t *testing.T) {
	s, random := Spool{Dir: t.TempDir()}, rand.NewChaCha8([32]byte{})
	sizes := rand.New(random)
	var want []byte
	for step := range 60 {
		if step%4 == 3 {
			want = want[:sizes.IntN(len(want)+1)]
			s.Truncate(int64(len(want)))
		} else {
			more := make([]byte, sizes.IntN(Bound*5/4))
			random.Read(more)
			if _, err := s.Write(more); err != nil {
				t.Fatal(err)
			}
			want = append(want, more...)
		}
		if got, err := io.ReadAll(s.Reader()); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("step %d: %d bytes, %v; want %d bytes", step, len(got), err, len(want))
		}
	}
	s.Close()
	if left, _ := os.ReadDir(s.Dir); len(left) > 0 {
		t.Errorf("%s is left behind", left[0].Name())
	}
}
