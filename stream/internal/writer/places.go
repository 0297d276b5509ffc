package writer

import (
	"bufio"
	"bytes"
	"io"
	"net/url"
	"strings"

	"github.com/talstream/talstream/stream/internal/spool"
)

// Places passes output on up to the first place, and holds the rest until Fill.
type Places struct {
	Sink io.Writer
	// Expected must be set before a place is written. Until then nothing is searched for one.
	Expected bool
	Waiting  spool.Spool
}

func (p *Places) Write(b []byte) (int, error) {
	ready := len(b)
	if p.Waiting.Size() > 0 {
		ready = 0
	} else if p.Expected {
		if i := bytes.IndexByte(b, placeStart); i >= 0 {
			ready = i
		}
	}
	if ready > 0 {
		if n, err := p.Sink.Write(b[:ready]); err != nil {
			return n, err
		}
	}
	_, err := p.Waiting.Write(b[ready:])
	return len(b), err
}

// Fill sends on what was held, through out, whose sink p was until now. It has write put something
// in each place, and say whether to keep what follows, up to the next.
func (p *Places) Fill(out *Writer, write func(fields []string) (keep bool, err error)) error {
	out.sink = p.Sink
	r := bufio.NewReaderSize(p.Waiting.Reader(), 64<<10)
	for keep := true; ; {
		text, err := r.ReadSlice(placeStart)
		if err == nil {
			text = text[:len(text)-1]
		}
		if !keep {
			text = nil
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
		switch err {
		case io.EOF:
			return out.Flush()
		case bufio.ErrBufferFull:
			continue
		case nil:
			var place string
			if place, err = r.ReadString(placeEnd); err == nil {
				fields := strings.Split(place, string([]byte{placeField}))
				for i, field := range fields {
					fields[i], _ = url.QueryUnescape(field) // Place escaped it
				}
				keep, err = write(fields)
			}
		}
		if err != nil {
			return err
		}
	}
}
