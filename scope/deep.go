package scope

// nearLocals is how many of the innermost locals are searched one by one.
const nearLocals = 32

// deepLocals indexes the bottom of a tall stack of locals, so that thousands of definitions on one
// element take linear time. It catches up with the stack only when it is asked.
type deepLocals struct {
	slots map[Key]int // of the innermost local of each name, and 1
	hides []int       // for each slot in the index, what slots held for its name before
}

// find returns the innermost local of a name. The caller has searched all above below.
func (d *deepLocals) find(below []binding, name Key) Value {
	if d.slots == nil {
		d.slots = map[Key]int{}
	}
	d.pop(below[:max(len(below), len(d.hides))], len(below))
	for slot := len(d.hides); slot < len(below); slot++ {
		key := identity(below[slot].name)
		d.hides, d.slots[key] = append(d.hides, d.slots[key]), slot+1
	}
	if slot := d.slots[identity(name)]; slot > 0 {
		return below[slot-1].value
	}
	return Value{}
}

// pop takes the locals from mark on out of the index.
func (d *deepLocals) pop(locals []binding, mark int) {
	for slot := len(d.hides) - 1; slot >= mark; slot-- {
		if key := identity(locals[slot].name); d.hides[slot] == 0 {
			delete(d.slots, key)
		} else {
			d.slots[key] = d.hides[slot]
		}
		d.hides = d.hides[:slot]
	}
}

// identity returns what Is compares of a key.
func identity(k Key) Key { return Key{Text: k.Text, Word: k.Word} }
