package markup

import (
	"math/rand/v2"
	"strings"
	"testing"
)

// stepThrough is the plain twin of Scan.
func stepThrough(t *RawText, b []byte) (n int, ended bool) {
	for ; n < len(b); n++ {
		if m := t.Step(b[n:]); m != No {
			return n, m == Yes
		}
	}
	return n, false
}

// rawEnd returns where the end tag starts, or -1, when the content arrives in two pieces.
func rawEnd(scan func(*RawText, []byte) (int, bool), element, content string, cut int) int {
	text := RawTextOf(element)
	n, ended := scan(&text, []byte(content[:cut]))
	if !ended {
		var more int
		more, ended = scan(&text, []byte(content[n:]))
		n += more
	}
	if !ended {
		return -1
	}
	return n
}

func expectRawEnd(t *testing.T, element, content string, want int) {
	t.Helper()
	for cut := range len(content) + 1 {
		fast, plain := rawEnd((*RawText).Scan, element, content, cut), rawEnd(stepThrough, element, content, cut)
		if fast != want || plain != want {
			t.Fatalf("<%s>%s, cut at %d: fast %d, plain %d, want %d", element, content, cut, fast, plain, want)
		}
	}
}

func TestRawTextEnds(t *testing.T) {
	for _, c := range []struct{ element, content string }{ // ^ marks the end
		{"script", "a<b</scripts></script=^</SCRIPT\n>"},
		{"script", "<script>^</script>"},
		{"script", "<!-- ^</script> -->"},
		{"script", "<!-- <script></script> ^</script>"},
		{"script", "<!-- <script/><script></script> -->^</script>"},
		{"script", "<!-- <script> --->^</script>"},
		{"script", "<!--><script>^</script>"},
		{"script", "<!-- <scripts>^</script>"},
		{"script", "<!-- <script> --!></script>"},
		{"style", "<!-- <script><style>^</style/>"},
		{"plaintext", "</plaintext>"},
	} {
		expectRawEnd(t, c.element, strings.Replace(c.content, "^", "", 1), strings.Index(c.content, "^"))
	}
}

func TestScanAgreesWithStep(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"<!--", "-->", "<script", "</script", ">", ">", " ", "-", "<", "é"}
	for range 1000 {
		var content string
		for range random.IntN(12) {
			content += pieces[random.IntN(len(pieces))]
		}
		expectRawEnd(t, "script", content, rawEnd(stepThrough, "script", content, 0))
	}
}

func TestKeepsValue(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"hidden", "until-found"}: true, {"HIDDEN", "Until-Found"}: true,
		{"hidden", "yes"}: false, {"hidden", ""}: false, {"checked", "until-found"}: false,
	} {
		if got := KeepsValue(pair[0], pair[1]); got != want {
			t.Errorf("%q: got %v", pair, got)
		}
	}
}

func TestDropsFirstNewline(t *testing.T) {
	for element, want := range map[string]bool{"pre": true, "TextArea": true, "listing": true, "xmp": false, "p": false} {
		if got := DropsFirstNewline(element); got != want {
			t.Errorf("%s: got %v", element, got)
		}
	}
}
