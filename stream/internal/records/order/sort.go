package order

import (
	"bufio"

	"github.com/talstream/talstream/stream/internal/spill"
	"github.com/talstream/talstream/stream/internal/spool"
)

// sorter is the step that sorts. The frame waits in a spool. Each key begins with the anchor of its
// record, so one sort serves all parents, and the records come out as the frame needs them.
type sorter struct {
	cfg     *Config
	next    *bufio.Writer
	kinds   *kinds
	waiting spool.Spool // the frame
	records *spill.Sorter
	key     []byte
}

func newSorter(cfg *Config, kinds *kinds, next *bufio.Writer) *sorter {
	return &sorter{cfg: cfg, next: next, kinds: kinds, waiting: spool.Spool{Dir: cfg.Budget.Dir()}, records: cfg.newSorter(cfg.Limit)}
}

func (s *sorter) frame(text []byte) error {
	_, err := s.waiting.Write(text)
	return err
}

func (s *sorter) record(r *record) error {
	if r.blank {
		return nil
	}
	s.key = spill.AppendRank(s.key[:0], r.anchor)
	start := len(s.key)
	for _, key := range r.keys[s.cfg.Carried:] {
		s.key = append(s.key, key...)
	}
	if err := s.kinds.admit(s.key[start:], r.number); err != nil {
		return err
	}
	if err := r.end(r.keys[:s.cfg.Carried], nil); err != nil {
		return err
	}
	if text, held := r.text.Bytes(); held {
		return s.records.Add(s.key, text)
	}
	return s.records.AddFrom(s.key, r.text.Reader())
}

func (s *sorter) finish() error {
	frame, lastAnchor := newReplay(s.cfg.Ctx, &s.waiting), int64(none)
	err := s.records.Each(func(key []byte, text spill.Value) error {
		anchor, keys := spill.CutRank(key)
		s.kinds.sorted(keys, anchor == lastAnchor)
		lastAnchor = anchor
		if err := frame.copyUpTo(s.next, anchor); err != nil {
			return err
		}
		_, err := text.WriteTo(s.next)
		return err
	})
	if err != nil {
		return err
	}
	return frame.copyUpTo(s.next, s.waiting.Size())
}

func (s *sorter) close() {
	s.records.Close()
	s.waiting.Close()
}
