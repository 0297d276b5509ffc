package python

import (
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/talstream/talstream/scope"
)

func record(i int) (value, error) {
	var m scope.Members
	m.Set("id", scope.NumberOf(strconv.Itoa(i/2)))
	m.Set("price", scope.StringOf(strconv.Itoa(i)+".5"))
	return m.Object(), nil
}

func numeral(i int) (value, error) { return scope.StringOf(strconv.Itoa(i)), nil }

// The stream has more items than a list within the limit can hold.
func TestStreamsAreNotHeld(t *testing.T) {
	const length = 5000
	for _, c := range []struct {
		source, want string
		batches      int
	}{
		{"sum(float(r.price) for r in here)", "12500000.0", 500},
		{"max(r.id for r in here), len(here), bool(here)", "(2499, 5000, True)", 500},
		{"any(r.id == 7 for r in here)", "True", 2},
		{"min(i for i, r in enumerate(here) if r.id > 9)", "20", 500},
		{"sum(a.id - b.id for a, b in zip(here, reversed(here)))", "0", 1000},
		{"[r.price for r in here[1:4:2]]", "['1.5', '3.5']", 1},
		{"[r.price for r in here if r.id == 2000]", "['4000.5', '4001.5']", 500},
		{"list(here)", tooBig(0), 205},
	} {
		env, here := newEnv(t), &feed{length: length, item: record}
		bind(env, "here", here.value())
		check(t, nil, env, []row{{c.source, c.want}})
		if here.batches != c.batches {
			t.Errorf("%s read %d batches, want %d", c.source, here.batches, c.batches)
		}
	}
}

// owning counts the times that it is asked to stop borrowing.
type owning struct {
	scope.Container
	count int
}

func (o *owning) Own(int64) (scope.Container, int64) { o.count++; return o, 0 }

func TestKeptItemsAreOwned(t *testing.T) {
	for _, source := range []string{"list(here)", "[r for r in here]", "enumerate(here)", "zip(here)", "here[:]", "[r for _ in 'a' for r in (s for s in here)]"} {
		env, item := newEnv(t), new(owning)
		here := &feed{length: 3, item: func(int) (value, error) { return scope.Of(scope.Object, item, 0), nil }}
		bind(env, "here", here.value())
		if _, err := evaluate(source, nil, env); err != nil || item.count != 3 {
			t.Errorf("%s owned %d items of 3, error %v", source, item.count, err)
		}
	}
}

func TestStreamsAreScannedOnceThenIndexed(t *testing.T) {
	for _, length := range []int{0, shortList, shortList + 1, 100} {
		env, _ := newEngineEnv(t)
		records, numerals := &feed{length: length, item: record}, &feed{length: length, item: numeral}
		bind(env, "records", records.value())
		bind(env, "numerals", numerals.value())
		held, _ := evaluate("list(records)", nil, env)
		bind(env, "held", held)
		held, _ = evaluate("list(numerals)", nil, env)
		bind(env, "heldNumerals", held)
		records.passes, numerals.passes = 0, 0
		for i := range 110 {
			found := "None"
			if 2*i < length {
				found = fmt.Sprintf("{'id': %d, 'price': '%d.5'}", i, 2*i)
			}
			listed := map[bool]string{true: "True", false: "False"}[i < length]
			check(t, nil, env, []row{
				{fmt.Sprintf("lookup(records, 'id', %d)", i), found},
				{fmt.Sprintf("lookup(held, 'id', '%d')", i), found},
				{fmt.Sprintf("lookup((r for r in held), 'id', %d)", i), found},
				{fmt.Sprintf("'%d' in numerals", i), listed},
				{fmt.Sprintf("'%d' in heldNumerals", i), listed},
			})
		}
		if records.passes != 2 || numerals.passes != 2 {
			t.Errorf("streams of %d items were read %d and %d times", length, records.passes, numerals.passes)
		}
	}
}

func TestOtherErrorsPassThrough(t *testing.T) {
	broken := errors.New("malformed data")
	env := newEnv(t)
	bind(env, "here", (&feed{length: 1, item: func(int) (value, error) { return missing, broken }}).value())
	for _, source := range []string{"sorted(here)", "any(r for r in here)", "'a' in here", "lookup(here, 'a', 1)", "str(here)", "here == [1]", "zip(xs, here)"} {
		if _, err := evaluate(source, nil, env); err != broken {
			t.Errorf("%s: got %v", source, err)
		}
	}
}

func TestLongLoopsAreCancelled(t *testing.T) {
	cancelled, done := errors.New("cancelled"), make(chan struct{})
	close(done)
	env := newEnv(t)
	env.Done, env.Cause = done, func() error { return cancelled }
	for _, source := range []string{"sum(range(10**15))", "[x for x in range(10**15) if 0]", "'a' in range(10**15)", "max(range(10**15))"} {
		if _, err := evaluate(source, nil, env); err != cancelled {
			t.Errorf("%s: got %v", source, err)
		}
	}
}
