package xpath

import (
	"hash/maphash"
	"strings"
	"sync/atomic"

	"github.com/talstream/talstream/scope"
)

// IsPlain reports whether a key has no prefix, no test and no slash, so that comparing names is all
// that there is to it.
func IsPlain(key *scope.Key) bool {
	const ones = 0x0101010101010101
	colon, bracket := key.Word^ones*':', key.Word^ones*'['
	return ((colon-ones)&^colon|(bracket-ones)&^bracket)&(ones<<7) == 0 && byte(key.Word) != '/' &&
		(len(key.Text) <= 8 || hasPlainRest(key.Text))
}

func hasPlainRest(text string) bool {
	for i := 8; i < len(text); i++ {
		if text[i] == ':' || text[i] == '[' {
			return false
		}
	}
	return true
}

// parsed is what a text came to.
type parsed struct {
	text string
	step *Step
}

// recent saves parsing the same keys for each record.
var (
	recent [1 << 10]atomic.Pointer[parsed]
	seed   = maphash.MakeSeed()
)

// Of returns the step that the text of a key stands for, or nil if it is none.
func Of(text string) *Step {
	slot := &recent[maphash.String(seed, text)%uint64(len(recent))]
	if p := slot.Load(); p != nil && p.text == text {
		return p.step
	}
	p := &parsed{text: strings.Clone(text)}
	if p.step, _ = parseKey(p.text); len(text) <= 1<<10 {
		slot.Store(p)
	}
	return p.step
}

// Bound returns a key that means the same wherever it is used, as it does to env now.
func Bound(key scope.Key, env *scope.Env) scope.Key {
	name, isAttribute := strings.CutPrefix(key.Text, "@")
	if IsPlain(&key) || Of(name) == nil {
		return key
	}
	if key = Of(name).In(env).key; isAttribute {
		return scope.KeyOf("@" + key.Text)
	}
	return key
}

// Written returns the text of a key without the URIs that Bound has added.
func Written(text string) string {
	var b strings.Builder
	for i, part := range strings.Split(text, mark) {
		if i%2 == 0 {
			b.WriteString(part)
		}
	}
	return b.String()
}
