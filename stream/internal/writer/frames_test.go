package writer

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// transcript writes a record as {TEXT[KEYS]}, with its text in upper case. It fails at one of its calls.
type transcript struct {
	strings.Builder
	calls, failAt int
}

var errReceiver = errors.New("the receiver failed")

func (r *transcript) note(text string) error {
	if r.calls++; r.calls == r.failAt {
		return errReceiver
	}
	r.WriteString(text)
	return nil
}

func (r *transcript) Between(text []byte) error     { return r.note(string(text)) }
func (r *transcript) StartRecord() error            { return r.note("{") }
func (r *transcript) InRecord(text []byte) error    { return r.note(strings.ToUpper(string(text))) }
func (r *transcript) EndRecord(keys [][]byte) error { return r.note(fmt.Sprintf("%q}", keys)) }

var signalled = strings.NewReplacer("(", string([]byte{RecordStart}), ")", string([]byte{RecordEnd}), "|", string([]byte{RecordKey})).Replace

func TestFramesCutAnywhere(t *testing.T) {
	for text, want := range map[string]string{
		"head":                 "head",
		"head(one)(two)-()end": "head{ONE[]}{TWO[]}-{[]}end",
		"(a|key|other)(b)":     `{A["key" "other"]}{B[]}`,
		"(|)(a||k|)z":          `{[""]}{A["" "k" ""]}z`,
	} {
		for i := range len(text) + 1 {
			for j := i; j <= len(text); j++ {
				var got transcript
				f := Frames{Receiver: &got}
				for _, piece := range []string{text[:i], text[i:j], text[j:]} {
					p := []byte(signalled(piece))
					if n, err := f.Write(p); n != len(p) || err != nil {
						t.Fatalf("wrote %d of %q: %v", n, piece, err)
					}
					clear(p)
				}
				if got.String() != want {
					t.Fatalf("%s cut at %d and %d:\n got %s\nwant %s", text, i, j, &got, want)
				}
			}
		}
	}
}

func TestFramesStopAtAFailure(t *testing.T) {
	for call := 1; call <= 5; call++ {
		r := transcript{failAt: call}
		if _, err := (&Frames{Receiver: &r}).Write([]byte(signalled("a(b|k)c"))); err != errReceiver || r.calls != call {
			t.Errorf("failing at call %d: %v after %d calls", call, err, r.calls)
		}
	}
}
