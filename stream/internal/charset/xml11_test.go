package charset

import "testing"

func TestDeclaresXML11(t *testing.T) {
	for doc, want := range map[string]bool{
		`<?xml version="1.1"?>`: true, "<?xml\nversion = '1.1' encoding='UTF-8'?>": true,
		`<?xml version="1.0"?>`: false, `<?xml version="1.10"?>`: false, `<a version="1.1"/>`: false,
	} {
		if got := DeclaresXML11([]byte(doc)); got != want {
			t.Errorf("%s: got %v", doc, got)
		}
	}
}

func TestAppendLineEnds10(t *testing.T) {
	const (
		doc  = "a\u0085b\r\u0085c\u2028d\r\u2028e\r\n\u00a0\u2029\r"
		want = "a\nb\r\nc\nd\n\ne\r\n\u00a0\u2029\r"
	)
	for cut := range len(doc) + 1 {
		out, used := AppendLineEnds10(nil, []byte(doc[:cut]), false)
		out, rest := AppendLineEnds10(out, []byte(doc[used:]), true)
		if string(out) != want || used+rest != len(doc) {
			t.Errorf("cut at %d: got %q from %d bytes", cut, out, used+rest)
		}
	}
}
