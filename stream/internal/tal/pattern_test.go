package tal

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMatchAgreesWithFindLiterals(t *testing.T) {
	rng, matched := rand.New(rand.NewPCG(1, 1)), 0
	words := []string{"P1", "x", "a.b", "first", "python", "string", "é-1", "", "a b", "a/b", "1", "q'", "&amp;"}
	for _, form := range []string{
		` tal:define="o offers/@; n string:@" tal:condition="o/live"`, ` tal:content="python:m['@'].x[2] + m.@"`,
		` tal:content="a/@:'b' | c/@"`, ` tal:attributes="a m/@/@;b python:f('@', 3)"`,
	} {
		fill := func(word func() string) string {
			parts := strings.Split(form, "@")
			for i := range parts[1:] {
				parts[i] += word()
			}
			return strings.Join(parts, "") + "\x01"
		}
		for range 3000 {
			p := pattern{first: fill(func() string { return "k" })}
			p.literals, _ = findLiterals(nil, p.first)
			for range p.literals {
				p.varies = append(p.varies, rng.IntN(3) > 0)
			}
			text := fill(func() string { return append(words, "k", "k", "k", "k")[rng.IntN(len(words)+4)] })
			if got, ok := p.match(nil, text); ok {
				if want, ok := findLiterals(nil, text); !ok || !slices.Equal(got, want) {
					t.Fatalf("%q: got %v, want %v", text, got, want)
				}
				matched++
			}
		}
	}
	if matched < 500 {
		t.Errorf("only %d matched", matched)
	}
}
