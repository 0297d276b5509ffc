package render

import (
	"cmp"
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/records"
	"github.com/talstream/talstream/stream/internal/tal"
)

// audit looks out for a slip that leaves the output without its records: a loop over the wrong
// path, or a condition that is never true. It gives its verdict at the end, since what is missing
// in one place may be found in the next.
type audit struct {
	loops []*loopAudit
	last  *loopAudit

	// While a record loop that has written nothing yet is running:
	watching bool
	drop     *fault.Error // describes the first condition that was false

	// The conditions outside all records, which in a filled document stand on its records.
	passed       bool
	outsideDrops int
	outsideDrop  *fault.Error
}

// loopAudit is the account of the record loops that look for one name.
type loopAudit struct {
	items       *tal.Expr // of the loop that ran last
	name        string
	counts      records.Counts
	empty, drop *fault.Error
}

// forWorker returns an audit that knows what a has found to be in order.
func (a *audit) forWorker() audit {
	other := audit{watching: a.watching, passed: a.passed}
	for _, l := range a.loops {
		other.loops = append(other.loops, &loopAudit{name: l.name, counts: l.counts})
	}
	return other
}

// accountOf returns the account of a record loop, or nil if there are too many.
func (a *audit) accountOf(items *tal.Expr) *loopAudit {
	if a.last != nil && a.last.items == items {
		return a.last
	}
	name := items.Statement.Text
	if reads := items.Reads(); len(reads) > 0 && len(reads[0].Steps) > 0 && !reads[0].Keyed {
		name = reads[0].Steps[len(reads[0].Steps)-1]
	}
	i := slices.IndexFunc(a.loops, func(l *loopAudit) bool { return l.name == name })
	if i < 0 {
		if i = len(a.loops); i == maxWarnings {
			return nil
		}
		a.loops = append(a.loops, &loopAudit{name: name})
	}
	a.last = a.loops[i]
	a.last.items = items
	return a.last
}

// audited runs a record loop over a value, which is missing if its path found nothing.
func (l *loop) audited(items scope.Value, run func() error) error {
	part := &l.el.Repeats[0]
	account := l.audit.accountOf(part.Items)
	if account == nil || account.counts.Written > 0 || l.defers() {
		return run()
	}
	before := l.Records.Counts
	l.audit.watching, l.audit.drop = account.drop == nil, nil
	err := run()
	account.counts.Add(l.Records.Since(before))
	l.audit.watching, account.drop = false, cmp.Or(account.drop, l.audit.drop)
	if account.counts.Read == 0 && account.empty == nil && err == nil && len(l.Data) > 0 {
		account.empty = l.explain(l.el, part.Items, "the loop found no records")
		if items.Kind() != scope.Missing {
			account.empty.Hint = "what it goes over is empty; --min-records makes that an error"
		}
	}
	return err
}

// explain describes an expression that gave nothing, with the step that is missing if that is why.
func (r *Renderer) explain(el *tal.Element, e *tal.Expr, what string) *fault.Error {
	var cause error
	if !e.CallsFuncs() {
		_, cause = e.Eval(&r.Env)
	}
	if _, isFault := cause.(*scope.Fault); !isFault {
		warning := fault.Catchable(r.failed(el, e, scope.Faultf("ValueError", "%s", what)))
		warning.Record = fault.Record{}
		return warning
	}
	warning := fault.Catchable(r.failed(el, e, cause))
	warning.Message, warning.Record = what+": "+warning.Message, fault.Record{}
	return warning
}

// ExplainDrop describes the condition of an element, which has just been false. It returns nil if
// that does not depend on the data.
func (r *Renderer) ExplainDrop(el *tal.Element) *fault.Error {
	if !el.ConditionVaries {
		return nil
	}
	warning := r.explain(el, el.Condition, "the condition dropped everything that it saw")
	warning.Hint = cmp.Or(warning.Hint, "to keep nothing, write nothing or use --drop; otherwise compare it with the data")
	return warning
}

// noteCondition notes what the condition of a template's element came to.
func (r *Renderer) noteCondition(el *tal.Element, keep bool) {
	switch a := &r.audit; {
	case r.record.active:
		// A loop may be there only to set a global, and write nothing.
		if a.watching && a.drop == nil && !keep && !el.Ordered && (el.Body == nil || !el.Body.Ordered) {
			a.drop = r.ExplainDrop(el)
		}
	case !el.ConditionVaries || r.Feed != nil || r.language.HTML || a.passed || r.defers() || r.worker != nil:
	case keep:
		a.passed = true
	default:
		if a.outsideDrops++; a.outsideDrop == nil {
			a.outsideDrop = r.ExplainDrop(el)
		}
	}
}

// Suspicious reports whether some conditions have been false and none true, but too few to say so.
// Until that changes, each must be run, and none answered from a memo.
func (r *Renderer) Suspicious() bool {
	return !r.audit.passed && r.audit.outsideDrops > 0 && r.audit.outsideDrops < manyDrops
}

// manyDrops is how many elements outside loops must be dropped, and none kept, for a warning.
const manyDrops = 10

// warnings gives the verdict. Where the run has other records, only a likely misspelling is worth one.
func (a *audit) warnings(total records.Counts) (all []*fault.Error) {
	misspelt := func(w *fault.Error) bool { return strings.HasPrefix(w.Hint, "did you mean") }
	for _, l := range a.loops {
		switch {
		case l.counts.Read == 0 && l.empty != nil && (total.Read == 0 || misspelt(l.empty)):
			all = append(all, l.empty)
		case l.counts.Written == 0 && l.drop != nil && (total.Written == 0 || misspelt(l.drop)):
			all = append(all, l.drop)
		}
	}
	if w := a.outsideDrop; w != nil && !a.passed && total.Written == 0 && (a.outsideDrops >= manyDrops || misspelt(w)) {
		all = append(all, w)
	}
	return all
}
