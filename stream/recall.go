package stream

import (
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// In a huge document the same statements recur, and the data that they read does not change. So
// as long as the variables are the same, they give what they gave before. The renderer remembers
// that by their bytes, and then neither splits the tag nor evaluates anything.

// recollection is the part of a renderer that remembers.
type recollection struct {
	memories   map[string]*memory // by the statements of a tag, as written
	remembered int                // about how many bytes they hold

	// variables changes whenever the values of variables may have. It is one of epochs.
	variables, epochs int
	// unrepeatable counts the times that a result depended on more than its element's bytes, the
	// variables and the data, or had an effect besides output.
	unrepeatable int
}

// memory is what the statements of a tag came to.
type memory struct {
	context    *tal.Context
	statements *tal.Statements
	variables  int
	misses     int // since the last hit
	outcome    outcome

	added string // attributes, if kept

	// If replaced, the very same element has to come again.
	lead, tag, rest, output string
	depth                   int
	records                 int64
}

type outcome uint8

const (
	unknown outcome = iota
	dropped
	kept
	replaced
)

const (
	memorySize    = 1 << 20
	largestMemory = 4 << 10
	maxMisses     = 16
)

func (c *recollection) newVariables() {
	c.epochs++
	c.variables = c.epochs
}

// mayRecall reports whether rendering has no effects that a memory does not have.
func (r *renderer) mayRecall(rd *reader) bool {
	return rd == r.document && rd.xml != nil && r.opts.Reject == nil && r.opts.Split == nil && r.repairs == nil
}

func (r *renderer) memoryOf(t *markup.Token, context *tal.Context) *memory {
	if t.To > 0 {
		if m := r.memories[string(t.Tag[t.From:t.To])]; m != nil && m.context == context {
			return m
		}
	}
	return nil
}

// recall deals with a Start token as before, if it can.
func (r *renderer) recall(m *memory, t *markup.Token) (done bool, err error) {
	rd := r.document
	switch {
	case m.variables != r.variables:
		return false, nil
	case m.outcome == dropped:
		r.out.Buf = append(r.out.Buf, t.Lead...)
		_, err = r.drain(rd, rd.xml.Depth(), m.context, nil)
	case m.outcome == kept:
		before, after := t.Tag[:t.From], t.Tag[t.To:]
		if mayHave(before, m.statements.Attributes) || mayHave(after, m.statements.Attributes) {
			return false, nil
		}
		tail := max(markup.TagTail(borrow.String(t.Tag))-t.To, 0)
		r.out.Buf = append(append(append(append(append(r.out.Buf, t.Lead...), before...), after[:tail]...), m.added...), after[tail:]...)
	case m.outcome == replaced && m.tag == string(t.Tag) && m.lead == string(t.Lead) && m.depth == rd.xml.Depth() && rd.xml.Pass(m.rest):
		r.out.Buf, r.records = append(r.out.Buf, m.output...), r.records+m.records
	default:
		return false, nil
	}
	m.misses = 0
	return true, err
}

// memoryFor returns the memory in which to note what a live element comes to, or nil if it has none.
func (r *renderer) memoryFor(l *live, t *markup.Token, context *tal.Context) *memory {
	m := r.memoryOf(t, context)
	if m == nil && t.To > 0 && l.Context == context && !l.Own && !l.Ordered && l.Removed(t.From, t.To) {
		if r.remembered += 256 + t.To - t.From; r.memories == nil || r.remembered > memorySize {
			r.memories, r.remembered = map[string]*memory{}, 0
		}
		m = &memory{context: context, statements: l.Statements}
		r.memories[string(t.Tag[t.From:t.To])] = m
		return nil // most statements that never come again come once
	}
	if m == nil || m.misses >= maxMisses {
		return nil
	}
	m.misses++
	return m
}

// liveAndLearn runs a live element, whose lead has not been written, and notes the outcome in m.
func (r *renderer) liveAndLearn(l *live, lead string, m *memory) error {
	s, unrepeatable := l.Statements, r.unrepeatable
	m.outcome, m.variables = unknown, r.variables
	if s.Defines == nil && s.Repeats == nil && s.Content == nil && s.OmitTag == nil && s.OnError == nil && !s.NoTags {
		if outcome, added := r.tryTag(l); r.unrepeatable == unrepeatable {
			m.outcome, m.added = outcome, added
			r.remembered += len(added)
		}
		return r.liveElement(l, lead)
	}

	scanner := l.reader.xml
	read, written, records := scanner.Offset+int64(scanner.Pos), r.out.Offset(), r.records
	if err := r.liveElement(l, lead); err != nil {
		return err
	}
	from, size := read-scanner.Offset, r.out.Offset()-written
	if r.unrepeatable != unrepeatable || from < 0 || int64(scanner.Pos)-from > largestMemory || size > int64(min(len(r.out.Buf), largestMemory)) {
		return nil
	}
	output := r.out.Buf[len(r.out.Buf)-int(size):]
	if size > 0 && strings.IndexByte(">]&", output[0]) >= 0 {
		return nil // it may depend on what came before
	}
	m.outcome, m.depth, m.records = replaced, l.depth, r.records-records
	m.lead, m.tag, m.rest, m.output = strings.Clone(lead), strings.Clone(l.Text), string(scanner.Buf[from:scanner.Pos]), string(output)
	r.remembered += len(m.tag) + len(m.rest) + len(m.output)
	return nil
}

// tryTag works out what a condition and attributes come to, and leaves no output. Whatever fails
// here fails again when the element is run.
func (r *renderer) tryTag(l *live) (_ outcome, added string) {
	if r.current = &l.Element; l.Condition != nil {
		if keep, err := r.test(r.current, l.Condition, true); err != nil {
			return unknown, ""
		} else if !keep {
			return dropped, ""
		}
	}
	c, mark := change{assigned: len(r.assigned)}, r.out.Hold()
	start, err := r.out.Offset(), r.evaluate(r.current, &c)
	for i := c.assigned; i < len(r.assigned) && err == nil; i++ {
		err = r.assignment(&r.assigned[i], " ", r.assigned[i].Name, "")
	}
	size := int(r.out.Offset() - start)
	if err == nil && size <= min(len(r.out.Buf), largestMemory) {
		added = string(r.out.Buf[len(r.out.Buf)-size:])
	}
	if r.assigned = r.assigned[:c.assigned]; r.out.Rollback(mark) != nil || err != nil || len(added) != size {
		return unknown, ""
	}
	return kept, added
}
