package region

import (
	"slices"

	"github.com/talstream/talstream/internal/xpath"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/shard"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// In a run that does one shard, the one loop over the members of the parent gets only those between
// the cuts, and a mark for each cut. Its pass leaves no trace in the region, so whatever else the
// template asks of the file is answered from all of it.

// mark is the batch that stands for a cut.
type mark struct{}

func (mark) Len() int                      { return 1 }
func (mark) Item(int) (scope.Value, error) { return scope.Value{}, shard.ErrMark }
func (mark) Origin(int) scope.Origin       { return scope.Origin{} }
func (mark) Streamed() bool                { return true }

// stint is the state of the pass over a share.
type stint struct {
	begun   bool
	stopped int64        // the offset of the first member that is past the share, once that is met
	state   format.Point // at the first cut
}

// depthInShard returns how many elements are open inside r if it is the parent or is around that, or else -1.
func (r *region) depthInShard() int {
	if r.Shard == nil || r.Shard.Whole {
		return -1
	}
	if r.parent == nil {
		return 0
	}
	i := slices.IndexFunc(r.Shard.Around, func(e shard.Element) bool { return e.Content == r.Start.Offset })
	if i < 0 {
		return -1
	}
	return i + 1
}

// isCut reports whether r is the parent.
func (r *region) isCut() bool { return r.Shard != nil && r.depthInShard() == len(r.Shard.Around) }

// leadsToCut reports whether the parent, which must not be held, lies in r behind an offset.
func (r *region) leadsToCut(offset int64) bool {
	return r.Shard != nil && offset < r.Shard.Head && r.depthInShard() >= 0 && !r.isCut()
}

// isAroundCut reports whether the member at an offset is the parent, or has that in it.
func (r *region) isAroundCut(offset int64) bool {
	return r.Shard != nil && slices.ContainsFunc(r.Shard.Around, func(e shard.Element) bool { return e.Tag == offset })
}

// openShare starts the pass over the share.
func (q *sequence) openShare(how reading) (scope.Cursor, error) {
	r, s, loops := q.in, q.in.Shard, 0
	for _, d := range r.demand.Members {
		if !d.Flat() {
			loops++
		}
	}
	switch {
	case how.reversed:
		return nil, shard.Refuse("reversed: depends on the order of the records")
	case !how.consuming || loops > 1 || s.Begun:
		return nil, shard.Refuse("the template needs the records of %s in more than one tal:repeat that takes each once: it counts, sorts, groups, compares or reads them again", s.Parent())
	}
	p := q.newPass(r.Start)
	if _, _, err := p.walker.Next(); err != nil { // that reads any DTD
		return nil, err
	}
	start := r.Start
	p.consuming = true
	if p.stint = (&stint{state: p.walker.Here()}); s.From > s.Head {
		start = format.Point{Offset: s.From, At: shard.Start(), State: p.stint.state.State}
	}
	if p.seek(start); s.IsEmpty() {
		p.stint.stopped, p.ended = s.Next(), true
	}
	return &cursor{q, p}, nil
}

// isPastShare reports whether the member at an offset is not for the pass, which then ends.
func (p *pass) isPastShare(offset int64) bool {
	if p.stint == nil || offset < p.Shard.Next() {
		return false
	}
	if !p.ended {
		p.stint.stopped, p.ended = offset, true
	}
	return true
}

// endShare returns what follows the last batch of a share.
func (p *pass) endShare() (scope.Batch, error) {
	switch s := p.Shard; {
	case s.IsLast():
		return nil, nil
	case p.stint.stopped != s.Next() || p.walker.Here().State != p.stint.state.State:
		return nil, s.Unverified()
	}
	return mark{}, nil
}

// lacksNothing reports whether the index has every member that the template names, so that no
// member that has been left out will be missed.
func (r *region) lacksNothing() bool {
	for name := range r.demand.Members {
		key := scope.KeyOf(name)
		if _, known := r.index[name]; !known && (isLocal(name) || xpath.IsPlain(&key) && markup.IsName(name)) {
			return false
		}
	}
	return !r.demand.Open()
}
