package markup

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/window"
)

// randomElement has every form that the short cuts know, and some next to those that they must decline.
func randomElement(rng *rand.Rand, depth int) string {
	pick := func(usual string, others ...string) string {
		if rng.IntN(3) > 0 {
			return usual
		}
		return others[rng.IntN(len(others))]
	}
	name := func() string {
		return pick("a", "b", "name", "timestamp", "timestamq", "_u", "é", "g:id", "t:x", "xmlns", "xmlns:g", "a:b:c", strings.Repeat("n", 29+rng.IntN(6)), strings.Repeat("n", 60))
	}
	text := func() (s string) {
		for range rng.IntN(3) {
			s += pick("text", "&amp;", "&lt;", "&gt;", "&quot;", "&#228;", "&#10;", "&#55295;", "&#x41;", "&#xd7Ff;", "&#xA;", "&#x1F600;", "&apos;", "<![CDATA[<c>]]>", "<![CDATA[]]]>", "<!--c-->", "&#0000065;", ">", "]", "]]", "\n  ", strings.Repeat("long ", 10+rng.IntN(60)))
		}
		return s
	}
	element := strings.Replace(name(), "xmlns", "xml", 1)
	tag := "<" + element
	for i := range rng.IntN(3) * rng.IntN(4) {
		quote := pick(`"`, "'")
		tag += pick(" ", "\n", "  ", "\r\n\t") + pick(fmt.Sprint("k", i), name()) + pick("=", "=", " = ") + quote + text() + pick("", " k1=", " k1="+string(quote[0]^5)+"v", " k1 ", string(quote[0]^5)) + quote
	}
	if tag += pick("", " "); rng.IntN(4) == 0 {
		return tag + "/>"
	}
	content := text()
	for range rng.IntN(depth + 1) {
		content += randomElement(rng, depth-1) + text()
	}
	return tag + ">" + content + "</" + element + pick("", "", "", " ") + ">"
}

func TestSkimmingAgreesWithStepping(t *testing.T) {
	rng, wellFormed := rand.New(rand.NewPCG(1, 1)), 0
	for i := range 6000 {
		doc := "<r>" + randomElement(rng, 3) + "</r>"
		if at := rng.IntN(len(doc)); i%2 == 0 {
			doc = doc[:at] + []string{"", "<", ">", "&", "/", "=", "'", `"`, " ", ":", "&#0;", "&#55296;", "&#;", "]]>"}[rng.IntN(14)] + doc[at+rng.IntN(2):]
		}
		limits, size := fault.Limits{Record: 1 << 20, Depth: 100}, 1+rng.IntN(len(doc)+20)
		if i%7 == 0 {
			limits.Depth = 3
		}
		read := func(plain bool) (all string, ok bool) {
			cfg := Config{Limits: limits, Plain: plain}
			s := NewScanner(window.Input{Reader: strings.NewReader(doc), At: fault.Start, Size: size}, cfg)
			s.Watch(WatchPrefixes([]string{"t"}))
			for {
				token, err := s.Next(0)
				if err != nil {
					return err.Error(), false
				}
				if all += string(token.Text) + string(token.Lead); token.Kind == Done {
					break
				} else if token.Kind == Start {
					all += fmt.Sprintf("{%d %s}", s.Depth(), token.Tag)
					checkWatchedPart(t, token)
				}
			}
			var tree Tree
			tree.Nodes = make([]Node, 0, rng.IntN(20))
			err := s.ParseTree(&tree, doc, fault.Start, cfg)
			for i := range tree.Nodes {
				if err == nil {
					checkShortCuts(t, &tree, i)
				}
				tree.Nodes[i].holds &= otherMarkup | usualEscapes
				if tree.Nodes[i].holds != 0 { // stepping does not tell the two apart
					tree.Nodes[i].holds = otherMarkup
				}
			}
			return fmt.Sprint(all, tree.Nodes, err), true
		}
		got, ok := read(false)
		if want, _ := read(true); got != want {
			t.Fatalf("%q in a window of %d:\n got %s\nwant %s", doc, size, got, want)
		} else if ok {
			wellFormed++
		}
	}
	if wellFormed < 1500 {
		t.Errorf("only %d documents were well-formed", wellFormed)
	}
}

// checkShortCuts checks those to the text and the attributes of a node.
func checkShortCuts(t *testing.T, tree *Tree, node int) {
	text, plain, escaped := tree.Content(node)
	want, _ := tree.DTD.AppendText(nil, text)
	if inside, ok := tree.SoleCDATA(node); ok {
		text, plain = inside, true
	}
	wantEscaped, _ := Escape(nil, string(want), InText, nil)
	if plain && text != string(want) || escaped && text != string(wantEscaped) {
		t.Fatalf("%q has the text %q, not %q", tree.Markup(node), want, text)
	}
	tag, nameLen := tree.Tag(node), int(tree.Nodes[node].NameLen)
	for _, name := range []string{"k0", "k1", "k", "a", "name", "timestamp", "é"} {
		want, has, _ := tree.DTD.Attribute(tag, nameLen, name)
		if got, ok := tree.PlainAttribute(node, name); ok && (!has || got != want) {
			t.Fatalf("%s has %s=%q, not %q", tag, name, want, got)
		}
		starts := slices.ContainsFunc(LexTag(nil, tag, false), func(a Attribute) bool {
			at, _ := SeekAttribute(tag, 1+nameLen, name)
			return a.Name == at && a.NameIn(tag) == name
		})
		if at, sure := SeekAttribute(tag, 1+nameLen, name); sure && (has && !starts || !has && at != 0) {
			t.Fatalf("%s: %s is not at %d", tag, name, at)
		}
	}
}

// checkWatchedPart checks From and To against the attributes of the tag.
func checkWatchedPart(t *testing.T, token *Token) {
	tag, from, to := string(token.Tag), 0, 0
	for _, a := range LexTag(nil, tag, false) {
		if strings.HasPrefix(a.NameIn(tag), "t:") {
			if to = a.End; from == 0 {
				from = a.Space
			}
		}
	}
	if token.To > 0 && (token.From != from || token.To != to) {
		t.Fatalf("%q: got %d to %d, want %d to %d", tag, token.From, token.To, from, to)
	}
}
