package spill

import (
	"bytes"
	"context"
)

// source gives the entries of a sorted buffer, or of a run, in order.
type source struct {
	entry
	word  uint64 // of the key
	ended bool

	buffer *buffer // nil for a run
	next   int     // slot

	rest   run    // what has not been read
	window []byte // room for at least the longest entry
	unread []byte // in window
}

// advance moves a source to its next entry.
func (s *Sorter) advance(from *source) error {
	if b := from.buffer; b != nil {
		if from.ended = from.next == b.count; !from.ended {
			from.parse(b.data[b.slots()[from.next].offset:])
			from.word = wordOf(from.key)
			from.next++
		}
		return nil
	}
	for !from.parse(from.unread) {
		if from.ended = from.rest.size == 0; from.ended {
			return nil
		}
		kept := copy(from.window, from.unread)
		n := min(int64(len(from.window)-kept), from.rest.size)
		from.unread = from.window[:kept+int(n)]
		if _, err := s.spool.ReadAt(from.unread[kept:], from.rest.offset); err != nil {
			return err
		}
		from.rest = run{from.rest.offset + n, from.rest.size - n}
	}
	from.word, from.unread = wordOf(from.key), from.unread[len(from.whole):]
	return nil
}

// precedes reports whether the entry of source i goes before that of source j.
func precedes(sources []source, i, j int) bool {
	switch a, b := &sources[i], &sources[j]; {
	case a.ended || b.ended:
		return b.ended
	case a.word != b.word:
		return a.word < b.word
	case goesOn(a.word):
		if order := bytes.Compare(a.key, b.key); order != 0 {
			return order < 0
		}
	}
	return i < j
}

// merge emits the entries of the sources in order, up to the limit. It plays a tournament: source i is
// leaf n+i of a binary tree whose inner nodes remember who lost there, so that a new entry needs only
// one comparison for each level.
func (s *Sorter) merge(sources []source, emit func(*entry) error) error {
	n := len(sources)
	losers, winners := make([]int, n), make([]int, 2*n)
	for i := range sources {
		if err := s.advance(&sources[i]); err != nil {
			return err
		}
		winners[n+i] = i
	}
	for node := n - 1; node > 0; node-- {
		winner, loser := winners[2*node], winners[2*node+1]
		if precedes(sources, loser, winner) {
			winner, loser = loser, winner
		}
		winners[node], losers[node] = winner, loser
	}
	const pollEvery = 256
	for winner, count := winners[1], int64(0); !sources[winner].ended && (s.cfg.Limit == 0 || count < s.cfg.Limit); count++ {
		if count%pollEvery == 0 && s.ctx.Err() != nil {
			return context.Cause(s.ctx)
		}
		if err := emit(&sources[winner].entry); err != nil {
			return err
		}
		if err := s.advance(&sources[winner]); err != nil {
			return err
		}
		for node := (n + winner) / 2; node > 0; node /= 2 {
			if precedes(sources, losers[node], winner) {
				winner, losers[node] = losers[node], winner
			}
		}
	}
	return nil
}

// The sizes of the window on a run.
const (
	leastWindow = 8 << 10
	bestWindow  = 64 << 10
)

// planMerges returns the merges that leave no more than width runs. Each replaces some neighbours
// with one run, and no more are merged than need be. It also returns the bytes that they write.
func planMerges(runs []*run, width int) (merges []stretch, written int64) {
	sizes := make([]int64, len(runs))
	for i, r := range runs {
		sizes[i] = r.size
	}
	for from := 0; len(sizes) > width; from++ {
		if from+2 > len(sizes) {
			from = 0 // the next pass
		}
		to := from + min(width, len(sizes)-from, len(sizes)-width+1)
		for _, size := range sizes[from+1 : to] {
			sizes[from] += size
		}
		merges, written = append(merges, stretch{from, to}), written+sizes[from]
		sizes = append(sizes[:from+1], sizes[to:]...)
	}
	return merges, written
}

type stretch struct{ from, to int }

// mergeRuns emits the entries of all runs. If the budget has no window for each, it first merges some into longer ones.
func (s *Sorter) mergeRuns(emit func(*entry) error) error {
	memory, taken := s.reserve(int(min(s.budget.size/4, int64(len(s.runs))*int64(max(bestWindow, s.longest)))))
	defer s.budget.Give(taken)
	window := max(memory/len(s.runs), min(leastWindow, s.bufferSize/8), s.longest)
	width := min(max(memory/window, 2), len(s.runs))
	windows := make([]byte, width*window)

	merges, total := planMerges(s.runs, width)
	progress := meter{report: s.cfg.Progress, total: total + s.spool.Size()}
	mergeTo := func(runs []*run, emit func(*entry) error) error {
		sources := make([]source, len(runs))
		for i, r := range runs {
			sources[i] = source{rest: *r, window: windows[i*window:][:window]}
		}
		return s.merge(sources, func(e *entry) error {
			progress.add(len(e.whole))
			return emit(e)
		})
	}
	for _, m := range merges {
		start := s.spool.Size()
		err := mergeTo(s.runs[m.from:m.to], func(e *entry) error {
			_, err := s.spool.Write(e.whole)
			return err
		})
		if err != nil {
			return err
		}
		s.runs = append(append(s.runs[:m.from], &run{start, s.spool.Size() - start}), s.runs[m.to:]...)
	}
	err := mergeTo(s.runs, emit)
	if err == nil && progress.report != nil {
		progress.report(progress.total, progress.total)
	}
	return err
}

// meter reports progress now and then.
type meter struct {
	report           func(done, total int64)
	done, due, total int64
}

func (m *meter) add(n int) {
	const step = 256 << 10
	if m.done += int64(n); m.done >= m.due && m.report != nil {
		m.due = m.done + step
		m.report(m.done, m.total)
	}
}
