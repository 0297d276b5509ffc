package python

import (
	"fmt"
	"testing"
)

func TestLambdaReadsOnlyFreeNames(t *testing.T) {
	e, err := Compile("sorted(a.items, key=lambda r: r.price * rates.eur)[0].id + r.n", 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(e.Uses()), "[{a [items] false} {rates [eur] false} {r [n] false}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMemoSeesThroughLambdas(t *testing.T) {
	env, _ := newEngineEnv(t)
	check(t, nil, env, []row{
		{"[sorted([1, 2], key=lambda x: x * s) for s in (1, -1, 1)]", "[[1, 2], [2, 1], [1, 2]]"},
		{"sorted([1, 2, 3], key=lambda x: sum([-x]))", "[3, 2, 1]"},
		{"[unique([1, 2, 3], lambda x: x % m) for m in (1, 2)]", "[[1], [1, 2]]"},
		{"[len(grouped([1, 2, 3], lambda x: x % m)) for m in (1, 2)]", "[1, 2]"},
	})
}
