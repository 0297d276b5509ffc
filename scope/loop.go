package scope

import "slices"

// Loop is the state of one tal:repeat variable.
type Loop struct {
	name      Key
	rules     LoopRules
	items     Value
	count     int // -1 until known
	index     int
	reversed  bool
	concealed error // what asking for a property gives, if not nil

	item, previous Value

	// Over a value in memory: the cursors of the current item and of the next.
	here, next int64

	// Over a Stream. The batch before the current one stays intact for previous, and the one
	// after it is read early only if the template asks what comes next.
	cursor               Cursor
	before, batch, after Batch
	afterRead            bool
	afterErr             error
	position             int // in batch
}

// LoopRules are the ways in which dialects differ about loops.
type LoopRules struct {
	Keys    bool // an object gives its keys, not entries
	Grouped bool // first and last compare an item with its neighbour
	Words   bool // even and odd give their names or "", and start and end give 1 or 0
	Parity  Parity
}

// Parity says what the property of that name is about.
type Parity uint8

// The parities.
const (
	NoParity Parity = iota
	ParityOfIndex
	ParityOfNumber
)

// Begin starts a loop over an Iterable value. End finishes it, also after an error.
func (e *Env) Begin(name Key, items Value, reversed bool, rules LoopRules) (l *Loop, err error) {
	n := len(e.loops)
	if n < cap(e.loops) && e.loops[:n+1][n] != nil {
		e.loops = e.loops[:n+1]
	} else {
		e.loops = append(e.loops, new(Loop))
	}
	l = e.loops[n]
	rules.Keys = rules.Keys && items.Kind() == Object
	stream := items.Stream()
	if stream == nil && reversed {
		items, err = items.reversed(e)
	}
	l.name, l.rules, l.items, l.count, l.index, l.next, l.item = name, rules, items, -1, -1, 0, Value{}
	if l.reversed, l.concealed = reversed, nil; stream != nil {
		l.cursor, err = stream.Open(items.n, reversed)
	}
	return l, err
}

// End finishes the innermost loop.
func (e *Env) End() {
	n := len(e.loops) - 1
	if l := e.loops[n]; l.cursor != nil {
		*l = Loop{}
	}
	e.loops = e.loops[:n]
}

// Running reports whether there is a loop of that name, or for "" any loop.
func (e *Env) Running(name string) bool {
	return slices.ContainsFunc(e.loops, func(l *Loop) bool { return l.name.Text == name || name == "" })
}

// Index returns the position of the current item, from 0.
func (l *Loop) Index() int { return l.index }

// Record returns the number, from 1, that the current item has in the order of its source.
func (l *Loop) Record() int {
	if l.reversed {
		if n, err := l.Len(); err == nil {
			return n - l.index
		}
	}
	return l.index + 1
}

// Conceal makes the properties of the loop fail from now on, as they are not known.
func (l *Loop) Conceal(reason error) { l.concealed = reason }

// Item returns the current item.
func (l *Loop) Item() Value { return l.item }

// Streamed reports whether the items are read in batches.
func (l *Loop) Streamed() bool { return l.cursor != nil }

// Advance moves to the next item and returns it, or the zero Value at the end. If bad is set,
// err concerns that item alone and the loop can go on.
func (l *Loop) Advance(env *Env) (item Value, bad bool, err error) {
	if l.cursor == nil {
		l.here = l.next
		item, l.next, err = l.items.ref.Next(l.items.n, l.next, env)
		if item.tag == 0 {
			return item, false, err
		}
	} else {
		if l.AtBatchEnd() {
			if !l.afterRead && l.before != nil {
				l.after, l.before = l.before, nil // the item before the current one is no longer needed
			}
			if err := l.readAhead(); l.after == nil {
				return Value{}, false, err
			}
			l.before, l.batch, l.after, l.afterRead, l.position = l.batch, l.after, l.before, false, -1
		}
		l.position++
		item, err = l.batch.Item(l.position)
	}
	l.index++
	if err != nil {
		l.item = l.item.Own() // bad records may fill whole batches before it is previous
		return Value{}, true, err
	}
	l.previous, l.item = l.item, l.shown(item)
	return l.item, false, nil
}

func (l *Loop) shown(item Value) Value {
	if l.rules.Keys && item.tag != 0 {
		item, _ = item.Pair()
	}
	return item
}

// AtBatchEnd reports whether a Streamed loop must read before it has another item.
func (l *Loop) AtBatchEnd() bool { return l.batch == nil || l.position+1 >= l.batch.Len() }

func (l *Loop) readAhead() error {
	if !l.afterRead {
		l.after, l.afterErr = l.cursor.Fill(l.after)
		l.afterRead = true
	}
	return l.afterErr
}

// Cursor lends out the rest of a Streamed loop that is AtBatchEnd. Resume takes it back.
func (l *Loop) Cursor() Cursor { return l.cursor }

// Resume makes batch, which may be nil for the end, the next one, with first as its first index.
func (l *Loop) Resume(batch Batch, first int) {
	l.batch, l.after, l.afterRead, l.afterErr, l.index = nil, batch, true, nil, first-1
	l.before, l.previous, l.item = nil, Value{}, Value{} // their batches may have been reused
}

// Fork starts, in e, a loop like l whose batches are given to it by Resume.
func (e *Env) Fork(l *Loop) *Loop {
	fork := &Loop{name: l.name, rules: l.rules, items: l.items, count: l.count, reversed: l.reversed, concealed: l.concealed, cursor: exhausted{}}
	e.loops[len(e.loops)-1] = fork
	return fork
}

type exhausted struct{}

func (exhausted) Fill(Batch) (Batch, error) { return nil, nil }

// Origin says where the current item came from, if it came straight from data.
func (l *Loop) Origin() Origin {
	if l.batch != nil {
		return l.batch.Origin(l.position)
	}
	if locator, ok := l.items.ref.(Locator); ok {
		return locator.Origin(l.items.n, l.here)
	}
	return Origin{}
}

// Len counts the items.
func (l *Loop) Len() (n int, err error) {
	if l.count < 0 {
		if n, err = l.items.Len(); err != nil {
			return 0, err
		}
		l.count = n
	}
	return l.count, nil
}

// peek returns the next item, or the zero Value. A bad record is null.
func (l *Loop) peek(env *Env) (Value, error) {
	if l.cursor == nil {
		item, _, err := l.items.ref.Next(l.items.n, l.next, env)
		return l.shown(item), err
	}
	batch, i := l.batch, l.position+1
	if l.AtBatchEnd() {
		if l.batch.Streamed() {
			l.item = l.item.Own() // it is still being read, though the cursor moves past it
		}
		if err := l.readAhead(); l.after == nil {
			return Value{}, err
		}
		batch, i = l.after, 0
	}
	item, err := batch.Item(i)
	if err != nil {
		return Nothing(), nil
	}
	return l.shown(item), nil
}

// Boundary reports whether the current item is the first, or last, of a run of items that agree
// at path.
func (l *Loop) Boundary(last bool, path []Key, env *Env) (_ bool, err error) {
	if l.concealed != nil {
		return false, l.concealed
	}
	neighbour := l.previous
	if last {
		neighbour, err = l.peek(env)
	}
	if neighbour.tag == 0 {
		return true, err
	}
	var kinds [2]Kind
	var texts [2]string
	for i, v := range [2]Value{l.item, neighbour} {
		for _, key := range path {
			if v, err = v.Get(key, env); err != nil {
				return false, err
			}
		}
		if texts[i], err = v.Text(env); err != nil {
			return false, err
		}
		kinds[i] = v.Kind()
	}
	return kinds[0] != kinds[1] || texts[0] != texts[1], nil
}
