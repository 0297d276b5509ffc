package shard

import (
	"bytes"
	"maps"
	"slices"
	"strings"
)

// layout is what the two ends of an XML file show of it.
type layout struct {
	*file
	found  bool
	around []Element
	head   int64

	// The names that have been seen on children of the parent, and on elements further in.
	children, inner map[string]bool
	// doubt is how far to read on before a name that says nothing is taken for a child's.
	doubt int64
}

const (
	sampleSize  = 128 << 10
	smallFile   = 1 << 20
	longestLook = 64 << 20
	fewRecords  = 4
)

// survey picks the parent: the outermost element whose children repeat at the end of the file, and
// that is open from near its start. It may read so many bytes to see that this stays open.
func (f *file) survey(fragment bool, patience int64) *layout {
	l := &layout{file: f, doubt: smallFile}
	levels, depth := f.repeatingLevel()
	if f.size < smallFile && (depth < 0 || depth > 2) {
		return l // so few records are not worth a guess
	}
	least := 1
	if fragment {
		least = 0
	}
	for depth = min(max(depth, least), len(levels)-1); depth >= least && !l.found; depth-- {
		l.children, l.inner = map[string]bool{}, map[string]bool{}
		for name := range levels[depth].children {
			l.children[name] = true
		}
		for _, further := range levels[depth:] {
			maps.Copy(l.inner, further.inner)
		}
		l.found = l.findParent(levels[1:depth+1]) && (depth < 2 || l.staysOpen(min(patience, longestLook)))
	}
	if !l.found {
		l.around, l.head = nil, 0
	}
	return l
}

// repeatingLevel returns what is open near the end of the file, and which of those has the records, or -1.
func (f *file) repeatingLevel() (levels []level, depth int) {
	for look := int64(sampleSize); ; look *= 4 {
		levels = f.levelsFrom(f.outsideSections(f.size - min(look, f.size/2)))
		depth = slices.IndexFunc(levels, func(l level) bool { return l.repeats() >= fewRecords })
		if depth >= 0 || look >= min(f.size/2, longestLook) {
			break
		}
	}
	if outer := slices.IndexFunc(levels, func(l level) bool { return l.repeats() > 1 }); outer >= 0 && (outer < depth || outer < 2) {
		depth = outer
	}
	return levels, depth
}

// staysOpen reports whether no end tag with the parent's name comes in its first bytes, unless that may be another's.
func (l *layout) staysOpen(most int64) bool {
	name := l.around[len(l.around)-1].Name
	if l.children[name] || l.inner[name] {
		return true
	}
	closer, text := []byte("</"+name+">"), []byte(nil)
	for at, end := l.head, min(l.head+most, l.size/2); at < end; at += sampleSize {
		if text = l.read(text[:0], at, int(min(sampleSize, end-at))+len(closer)); bytes.Contains(text, closer) {
			l.doubt = max(l.doubt, 4*(at+sampleSize)) // its siblings may be as large as all up to here
			return false
		}
	}
	return true
}

// level is the document, or an element that is open where the end of the file is looked at.
type level struct {
	name     string
	children map[string]int
	inner    map[string]bool
}

// repeats returns how many children have the commonest name.
func (l level) repeats() (most int) {
	for _, n := range l.children {
		most = max(most, n)
	}
	return most
}

// levelsFrom returns what is open at an offset, outermost first.
func (f *file) levelsFrom(offset int64) []level {
	newLevel := func() level { return level{children: map[string]int{}, inner: map[string]bool{}} }
	levels, depth := []level{newLevel()}, 0
	for t := range f.tags(offset) {
		l := &levels[len(levels)-1]
		switch name := strings.Clone(t.name); {
		case t.nesting < 0 && depth == 0:
			outer := newLevel()
			for child := range l.children {
				outer.inner[child] = true
			}
			l.name, outer.children[name] = name, 1
			levels = append(levels, outer)
			continue
		case t.nesting < 0:
		case depth == 0:
			l.children[name]++
		default:
			l.inner[name] = true
		}
		depth += t.nesting
	}
	slices.Reverse(levels)
	return levels
}

// findParent looks for the first element that has a path, and reports whether that seems to stay open.
func (l *layout) findParent(path []level) bool {
	var open []Element
	found, limit := false, max(l.size/8, smallFile)
	for t := range l.tags(0) {
		switch inside := len(open) - len(path); {
		case t.from > limit:
			return found
		case t.nesting < 0 && (len(open) == 0 || found && inside == 0):
			return found && t.to > l.size/2
		case t.nesting < 0:
			open = open[:len(open)-1]
			continue
		case len(path) == 0 && !found:
			found, l.around, l.head, limit = true, nil, l.beforeBlanks(t.from, 0), t.from+sampleSize
			fallthrough
		case found && inside == 0:
			l.children[strings.Clone(t.name)] = true
		case found:
			l.inner[strings.Clone(t.name)] = true
		}
		if t.nesting > 0 {
			open = append(open, Element{strings.Clone(t.name), t.from, t.to})
		}
		if !found && t.nesting > 0 && slices.EqualFunc(open, path, func(e Element, l level) bool { return e.Name == l.name }) {
			found, l.around, l.head, limit = true, slices.Clone(open), t.to, t.to+sampleSize
		}
	}
	return found
}

// boundary returns the first place from an offset on that seems to lie between two children of the
// parent, and the start of the second. It is taken to be one unless an element ends soon after that
// has not begun there.
func (l *layout) boundary(offset int64) (at, record int64) {
	var parent string
	if len(l.around) > 0 {
		parent = l.around[len(l.around)-1].Name
	}
	depth, proof := 0, int64(0)
	record = l.size
	for t := range l.tags(l.outsideSections(offset)) {
		if t.from > proof && record < l.size || depth == 0 && t.nesting < 0 && t.name == parent && !l.inner[parent] && !l.children[parent] {
			break
		}
		if depth == 0 && t.nesting >= 0 && record == l.size && (l.children[t.name] || !l.inner[t.name]) {
			if record, proof = t.from, t.from+l.doubt; l.children[t.name] && !l.inner[t.name] {
				proof = t.from + readSize
			}
		}
		if depth += t.nesting; depth < 0 {
			depth, record = 0, l.size
		}
	}
	if record == l.size {
		return record, record
	}
	return l.beforeBlanks(record, l.head), record
}
