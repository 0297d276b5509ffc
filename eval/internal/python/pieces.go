package python

import (
	"strings"
	"unsafe"

	"github.com/talstream/talstream/eval/internal/python/chars"
	"github.com/talstream/talstream/eval/internal/python/syntax"
	"github.com/talstream/talstream/scope"
)

// pieces is a result of split that takes no memory: it is the first byte of the text, and finds each
// item when that is asked for. So it serves for a text that is short, or is only gone through once,
// as in ' '.join(s.split()). Its place is the length of the text and, below that, a cut.
type pieces byte

// cut says where a text is split: at blank space, or at one byte.
type cut int64

const atBlanks cut = 0

const (
	cutBits   = 9
	shortText = 256
)

func cutAt(separator byte) cut { return 1<<8 | cut(separator) }

func piecesOf(s string, at cut) value {
	return scope.Of(scope.List, (*pieces)(unsafe.StringData(s)), int64(len(s))<<cutBits|int64(at))
}

func (p *pieces) text(place int64) (string, cut) {
	return unsafe.String((*byte)(p), place>>cutBits), cut(place & (1<<cutBits - 1))
}

// wordsIn returns the text of which v is the pieces between blank space.
func wordsIn(v value) (text string, ok bool) {
	p, ok := as[*pieces](v)
	if !ok {
		return "", false
	}
	_, place := v.Container()
	text, at := p.text(place)
	return text, at == atBlanks
}

var lazySplit = onText("", func(s string, _ *args) (value, error) { return piecesOf(s, atBlanks), nil })

// iterated compiles x as pieces, if it is a call of split without arguments.
func (c *compiler) iterated(x syntax.Expr) (code, bool) {
	if !isMethodCall(x, "split") {
		return nil, false
	}
	call := x.(*syntax.Call)
	return c.builtinCall(call, lazySplit, []syntax.Expr{call.Owner}), true
}

func (p *pieces) Next(place, cursor int64, _ *scope.Env) (value, int64, error) {
	text, at := p.text(place)
	if cursor > int64(len(text)) {
		return missing, 0, nil
	}
	rest := text[cursor:]
	if at != atBlanks {
		if end := strings.IndexByte(rest, byte(at)); end >= 0 {
			rest = rest[:end]
		}
		return scope.StringOf(rest), cursor + int64(len(rest)) + 1, nil
	}
	start, end := chars.NextWord(rest)
	if start == end {
		return missing, 0, nil
	}
	return scope.StringOf(rest[start:end]), cursor + int64(end), nil
}

func (p *pieces) Get(place int64, key scope.Key, env *scope.Env) (piece value, _ error) {
	for i, cursor := 0, int64(0); i <= key.Index && (i == 0 || !isMissing(piece)); i++ {
		piece, cursor, _ = p.Next(place, cursor, env)
	}
	return piece, nil
}

func (p *pieces) Len(place int64) (n int, _ error) {
	for piece, cursor, _ := p.Next(place, 0, nil); !isMissing(piece); piece, cursor, _ = p.Next(place, cursor, nil) {
		n++
	}
	return n, nil
}

// Own makes a list, which is quicker to search and to index.
func (p *pieces) Own(place int64) (scope.Container, int64) {
	text, _ := p.text(place)
	own, list := (*pieces)(unsafe.StringData(strings.Clone(text))), new(sequence)
	for piece, cursor, _ := own.Next(place, 0, nil); !isMissing(piece); piece, cursor, _ = own.Next(place, cursor, nil) {
		list.items, list.size = append(list.items, piece), list.size+weight(piece)
	}
	return list, 0
}

// Recycled implements scope.Recycler: the text may be borrowed.
func (p *pieces) Recycled() bool { return true }
