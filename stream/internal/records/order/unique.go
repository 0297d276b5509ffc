package order

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/talstream/talstream/stream/internal/spill"
	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/writer"
)

// deduplicator is the step that keeps the first record of each key.
//
// While the keys fit in memory it decides at once. After that all output waits in a spool, and the place
// of each record goes to a sorter, behind the keys so far. Sorting by key shows the duplicates, sorting
// those by place puts them in order, and the spool is then copied without them.
type deduplicator struct {
	cfg  *Config
	next *bufio.Writer
	out  io.Writer // next, or waiting
	// dropped stands for a record that is not passed on, so that a sorter can still count it.
	dropped []byte

	seen    *spill.Set // nil once it has outgrown the budget
	byKey   *spill.Sorter
	waiting spool.Spool
	place   []byte
}

func newDeduplicator(cfg *Config, next *bufio.Writer) *deduplicator {
	d := &deduplicator{cfg: cfg, next: next, out: next, seen: spill.NewSet(cfg.Budget), byKey: cfg.newSorter(0)}
	if d.waiting.Dir = cfg.Budget.Dir(); len(cfg.Sorts) > 0 {
		d.dropped = []byte{writer.RecordStart, writer.RecordEnd}
	}
	return d
}

func (d *deduplicator) frame(text []byte) error {
	_, err := d.out.Write(text)
	return err
}

func (d *deduplicator) record(r *record) error {
	if r.blank {
		return d.frame(d.dropped)
	}
	key := r.keys[d.cfg.Carried]
	if d.seen != nil {
		if isNew, fits := d.seen.Add(key); !isNew {
			return d.frame(d.dropped)
		} else if !fits {
			if err := d.seen.MoveTo(d.byKey); err != nil {
				return err
			}
			d.seen, d.out = nil, &d.waiting
		}
	}
	if err := r.end(r.keys[:d.cfg.Carried], r.keys[d.cfg.Carried+1:]); err != nil {
		return err
	}
	if d.seen == nil {
		d.place = binary.AppendUvarint(spill.AppendRank(d.place[:0], d.waiting.Size()), uint64(r.text.Size()))
		if err := d.byKey.Add(key, d.place); err != nil {
			return err
		}
	}
	return r.writeTo(d.out)
}

func (d *deduplicator) finish() error {
	if d.seen != nil {
		d.seen.Close()
		return nil
	}
	defer d.waiting.Close()
	duplicates := d.cfg.newSorter(0)
	defer duplicates.Close()
	err := d.byKey.EachByKey(func(first bool, place []byte) error {
		if first {
			return nil
		}
		return duplicates.Add(place, nil)
	})
	if err != nil {
		return err
	}
	waiting := newReplay(d.cfg.Ctx, &d.waiting)
	err = duplicates.Each(func(place []byte, _ spill.Value) error {
		offset, rest := spill.CutRank(place)
		size, _ := binary.Uvarint(rest)
		if err := waiting.copyUpTo(d.next, offset); err != nil {
			return err
		}
		if _, err := d.next.Write(d.dropped); err != nil {
			return err
		}
		return waiting.copyUpTo(io.Discard, offset+int64(size))
	})
	if err != nil {
		return err
	}
	return waiting.copyUpTo(d.next, d.waiting.Size())
}

func (d *deduplicator) close() {
	if d.seen != nil {
		d.seen.Close()
	}
	d.byKey.Close()
	d.waiting.Close()
}
