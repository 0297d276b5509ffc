package tal

import (
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Choice is one of the paths of a rule's match.
type Choice struct {
	Rooted bool
	Steps  []Step // the element itself is last
}

// Name returns what the last step asks for.
func (c *Choice) Name() scope.Key { return c.Steps[len(c.Steps)-1].Name }

// Step tests one element.
type Step struct {
	Name  scope.Key // no text is any name
	Tests []test
}

type test struct {
	name, value string
	anyValue    bool
}

// Accepts reports whether a start tag passes the tests of attributes.
func (s *Step) Accepts(tag string, dtd *markup.DTD) bool {
	for _, t := range s.Tests {
		if value, ok, _ := dtd.Attribute(tag, len(markup.TagName(tag)), t.name); !ok || !t.anyValue && value != t.value {
			return false
		}
	}
	return true
}

const matchHint = "a match is names joined by /, each with tests like [@a] or [@a='v']; | separates choices"

// match parses the match of a rule.
func (p *parser) match(t text) (choices []Choice) {
	for more := true; more; t, more = t.cutPrefix("|") {
		var c Choice
		if rest, anywhere := t.cutPrefix("//"); anywhere {
			t = rest
		} else {
			t, c.Rooted = t.cutPrefix("/")
		}
		for more := true; more; t, more = t.cutPrefix("/") {
			step, ok := p.step(&t)
			if !ok {
				return nil
			}
			c.Steps = append(c.Steps, step)
		}
		choices = append(choices, c)
	}
	if t = t.trimLeft(); t.s != "" {
		p.fail(t.offset, "unexpected %q in the match", t.s).WithHint(matchHint)
	}
	return choices
}

func (p *parser) step(t *text) (s Step, ok bool) {
	if *t, ok = t.cutPrefix("*"); !ok {
		name, ok := p.matchName(t, "an element's name or *")
		if s.Name = scope.KeyOf(name); !ok {
			return s, false
		}
	}
	for {
		if *t, ok = t.cutPrefix("["); !ok {
			return s, true
		}
		var next test
		if !p.expect(t, "@") {
			return s, false
		}
		if next.name, ok = p.matchName(t, "an attribute's name"); !ok {
			return s, false
		}
		*t, ok = t.cutPrefix("=")
		if next.anyValue = !ok; ok {
			*t = t.trimLeft()
			if t.s == "" || t.s[0] != '\'' && t.s[0] != '"' || !strings.Contains(t.s[1:], t.s[:1]) {
				p.fail(t.offset, "expected a value in quotes").WithHint(matchHint)
				return s, false
			}
			next.value, _, _ = strings.Cut(t.s[1:], t.s[:1])
			*t = t.from(len(next.value) + 2)
		}
		if s.Tests = append(s.Tests, next); !p.expect(t, "]") {
			return s, false
		}
	}
}

func (p *parser) expect(t *text, prefix string) (ok bool) {
	if *t, ok = t.cutPrefix(prefix); !ok {
		p.fail(t.trimLeft().offset, "expected %q in the match", prefix).WithHint(matchHint)
	}
	return ok
}

func (p *parser) matchName(t *text, what string) (string, bool) {
	*t = t.trimLeft()
	name := t.s[:strings.IndexAny(t.s+" ", "/[]|="+blanks)]
	if !markup.IsName(name) {
		p.fail(t.offset, "expected %s in the match", what).WithHint(matchHint)
		return "", false
	}
	*t = t.from(len(name))
	return name, true
}
