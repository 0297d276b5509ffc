package records

import (
	"io"
	"math"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/pieces"
	"github.com/talstream/talstream/stream/internal/spool"
)

// gate is the first stage. It lets through the records that are not blank, up to the limit.
//
// Filler is the blank space and comments between two records. It shares the fate of the second if
// the output is split or the limit is reached; otherwise it passes at once, like all that is between.
type gate struct {
	next     stage
	document bool // what is between the records counts
	splits   bool
	limit    int64
	written  int64
	full     atomic.Bool

	state   recordState
	holding bool        // gap has all that has come since a record ended
	gap     []byte      // which may be filler
	lead    spool.Spool // the filler and blank space of a record that has shown nothing else yet
}

type recordState uint8

const (
	blankSoFar recordState = iota
	passing
	pastLimit
)

// longestFiller bounds what is held in case it is filler.
const longestFiller = 64 << 10

func newGate(next stage, cfg *Config) *gate {
	g := &gate{next: next, document: cfg.Kind == Document, splits: cfg.Split != nil, limit: math.MaxInt64}
	if g.lead.Dir = cfg.TempDir; cfg.Limit != nil {
		g.limit = *cfg.Limit
	}
	g.full.Store(g.limit <= 0)
	return g
}

func (g *gate) Between(text []byte) error {
	if !g.document {
		return nil
	}
	if g.holding && len(g.gap)+len(text) <= longestFiller {
		g.gap = append(g.gap, text...)
		return nil
	}
	if err := g.release(); err != nil {
		return err
	}
	return g.next.Between(text)
}

// release passes on the gap, which is no filler.
func (g *gate) release() error {
	gap := g.gap
	if g.holding, g.gap = false, gap[:0]; len(gap) == 0 {
		return nil
	}
	return g.next.Between(gap)
}

func (g *gate) StartRecord() (err error) {
	if g.state = blankSoFar; g.written >= g.limit {
		g.state = pastLimit
	}
	if len(g.gap) > 0 && markup.IsFiller(borrow.String(g.gap)) {
		if g.state != pastLimit {
			_, err = g.lead.Write(g.gap)
		}
		g.gap = g.gap[:0]
		return err
	}
	return g.release()
}

func (g *gate) InRecord(text []byte) error {
	switch {
	case g.state == pastLimit:
		return nil
	case g.state == passing:
	case pieces.Blank(borrow.String(text)):
		_, err := g.lead.Write(text)
		return err
	default:
		g.state = passing
		if err := g.next.StartRecord(); err != nil {
			return err
		}
		if !g.document {
			g.lead.Truncate(0)
			for markup.IsSpace(text[0]) {
				text = text[1:]
			}
		} else if g.lead.Size() > 0 {
			if err := g.passLead(g.next.InRecord); err != nil {
				return err
			}
		}
	}
	return g.next.InRecord(text)
}

func (g *gate) passLead(to writeFunc) (err error) {
	if lead, inMemory := g.lead.Bytes(); inMemory {
		err = to(lead)
	} else {
		_, err = io.Copy(to, g.lead.Reader())
	}
	g.lead.Truncate(0)
	return err
}

func (g *gate) EndRecord(keys [][]byte) (err error) {
	switch {
	case g.state == passing:
		if err = g.next.EndRecord(keys); err != nil {
			return err
		}
		if g.written++; g.written == g.limit {
			g.full.Store(true)
		}
	case g.lead.Size() == 0:
	case g.document && !g.splits:
		err = g.passLead(g.next.Between)
	default:
		g.lead.Truncate(0)
	}
	g.holding = g.splits || g.written >= g.limit
	return err
}

func (g *gate) finish() error {
	if err := g.release(); err != nil {
		return err
	}
	return g.next.finish()
}
