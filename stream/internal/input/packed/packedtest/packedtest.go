// Package packedtest gives the tests of decoders their input in several ways.
package packedtest

import (
	"io"
	"os"
	"testing"
)

// Source gives Data in reads of up to Piece bytes, or of any size if that is 0.
type Source struct {
	Data  []byte
	Piece int
	Pause int    // Ready is false at every call whose number is a multiple of this, unless it is 0
	AtEnd func() // if set, the source is a pipe that falls silent after Data, and a read there calls this

	calls int
}

// Ready reports whether Read would return at once.
func (s *Source) Ready() bool {
	s.calls++
	return (s.Pause == 0 || s.calls%s.Pause != 0) && (s.AtEnd == nil || len(s.Data) > 0)
}

func (s *Source) Read(p []byte) (int, error) {
	if len(s.Data) == 0 {
		if s.AtEnd != nil {
			s.AtEnd()
		}
		return 0, io.EOF
	}
	if s.Piece > 0 {
		p = p[:min(len(p), s.Piece)]
	}
	n := copy(p, s.Data)
	s.Data = s.Data[n:]
	return n, nil
}

// Ways returns sources of data: a file, and pipes that are slow to different degrees.
func Ways(data []byte) []*Source {
	return []*Source{{Data: data}, {Data: data, Piece: 1}, {Data: data, Piece: 37, Pause: 5}}
}

// File returns the content of a file in testdata.
func File(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
