package lend

import (
	"bytes"
	"io"
	"slices"
)

// Syntax is what a Lender has to know of a format: the first two, or the last.
type Syntax struct {
	// Closers are the bytes that a record ends with.
	Closers string
	// Joint returns how much of text, which follows a record, looks the same behind most others, or 0.
	Joint func(text []byte) int
	// LastBoundary returns the last that there seems to be in text, which begins at one, or 0.
	LastBoundary func(text []byte) int
}

// guesser finds places that look like those between earlier records.
type guesser struct {
	joints [][]byte // that have been seen at true boundaries
}

const (
	maxJoints    = 8
	longestJoint = 128
	firstLook    = 2 << 10
)

// guess returns the last place in text that seems to lie between two records, or 0. It may be sure
// that text begins at one.
func (g *guesser) guess(text []byte, sure bool, syntax *Syntax) int {
	if syntax.LastBoundary != nil {
		return syntax.LastBoundary(text)
	}
	if sure {
		g.learn(text[:syntax.Joint(text[:min(len(text), longestJoint)])])
	}
	return g.lastJoint(text, len(text), syntax.Closers)
}

func (g *guesser) learn(joint []byte) {
	if len(joint) > 0 && !slices.ContainsFunc(g.joints, func(known []byte) bool { return bytes.Equal(known, joint) }) {
		g.joints = append(g.joints[max(len(g.joints)+1-maxJoints, 0):], slices.Clone(joint))
	}
}

// lastJoint returns the last place where a known joint follows a closer that is before end, or 0.
// Searching forwards is much the quicker, so it does that in one block after another.
func (g *guesser) lastJoint(text []byte, end int, closers string) (last int) {
	const block = 512
	for ; end > 0 && last == 0 && len(g.joints) > 0; end -= block {
		for _, closer := range []byte(closers) {
			for at := max(end-block, 0); ; {
				n := bytes.IndexByte(text[at:end], closer)
				if at += n + 1; n < 0 {
					break
				}
				if slices.ContainsFunc(g.joints, func(joint []byte) bool { return bytes.HasPrefix(text[at:], joint) }) {
					last = max(last, at)
				}
			}
		}
	}
	return last
}

// probe is guess for the stretch of a file, from an offset on, that would fill scratch. It reads
// backwards, and not much more than it needs. It also returns how long the stretch is.
func (g *guesser) probe(file io.ReaderAt, offset int64, scratch []byte, closers string) (cut, seen int) {
	seen = len(scratch)
	for end := seen; end > 0; {
		start := max(end-max(firstLook, 2*(len(scratch)-end)), 0)
		if n, _ := file.ReadAt(scratch[start:end], offset+int64(start)); start+n < end { // the reader will meet any failure
			seen, end = start+n, start+n
		}
		if cut = g.lastJoint(scratch[start:seen], end-start, closers); cut > 0 {
			return start + cut, seen
		}
		end = start
	}
	return 0, seen
}
