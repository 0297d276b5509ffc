package pool

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

// job is a number of batches. Its plain fields have no lock: the pool promises that one worker
// takes, and one delivers, at a time, and the race detector checks that.
type job struct {
	batches int
	alone   func(batch int) bool
	hook    func(stage string, w *testWorker) error

	next      int
	delivered []int
	failures  []error

	taken, settled atomic.Int64 // settled is delivered or discarded
}

type testWorker struct {
	*job
	turn  *Turn
	batch int
	has   bool
}

func (w *testWorker) Take() (bool, error) {
	w.batch, w.has = w.next, false
	if err := w.hook("take", w); err != nil || w.next == w.batches {
		return false, err
	}
	w.next, w.has = w.next+1, true
	w.taken.Add(1)
	return true, nil
}

func (w *testWorker) Alone() bool    { return w.alone != nil && w.alone(w.batch) }
func (w *testWorker) Process() error { return w.hook("process", w) }

func (w *testWorker) Deliver(err error) error {
	defer w.Discard()
	if err == nil && w.has {
		if err = w.hook("deliver", w); err == nil {
			w.delivered = append(w.delivered, w.batch)
		}
	}
	return err
}

func (w *testWorker) Discard() {
	if w.has {
		w.settled.Add(1)
	}
}

// check runs j, which must deliver its first n batches and then end with an error, or with none for "".
func (j *job) check(t *testing.T, workers, n int, want string) {
	t.Helper()
	err := Run(max(workers*2/3, min(workers, 2)), workers, func(_ int, turn *Turn) Worker { return &testWorker{job: j, turn: turn} }, func(err error) { j.failures = append(j.failures, err) })
	if want == "" && (err != nil || j.failures != nil) || want != "" && (fmt.Sprint(err) != want || !slices.Equal(j.failures, []error{err})) {
		t.Errorf("%d workers: the error is %v and failed was given %v, want %q", workers, err, j.failures, want)
	}
	if !slices.Equal(j.delivered, upTo(n)) {
		t.Errorf("%d workers: delivered %v, want the first %d", workers, j.delivered, n)
	}
	if j.taken.Load() != j.settled.Load() {
		t.Errorf("%d workers: %d batches were taken, and %d delivered or discarded", workers, j.taken.Load(), j.settled.Load())
	}
}

func upTo(n int) (all []int) {
	for i := range n {
		all = append(all, i)
	}
	return all
}

func TestBatchesAreDeliveredInOrder(t *testing.T) {
	for _, workers := range []int{1, 2, 7} {
		for _, batches := range []int{0, 1, 100} {
			j := job{batches: batches, hook: func(_ string, w *testWorker) error {
				for range w.batch * 7 % 5 {
					runtime.Gosched()
				}
				return nil
			}}
			j.check(t, workers, batches, "")
		}
	}
}

func TestAFailureOrPanicEndsTheJob(t *testing.T) {
	for _, stage := range []string{"take", "process", "deliver"} {
		for _, want := range []string{"failure", "internal error: failure"} {
			t.Run(stage+" "+want, func(t *testing.T) {
				for _, workers := range []int{1, 4} {
					j := job{batches: 50, hook: func(now string, w *testWorker) error {
						if now != stage || w.batch != 10 {
							return nil
						} else if want != "failure" {
							panic("failure")
						}
						return errors.New("failure")
					}}
					j.check(t, workers, 10, want)
				}
			})
		}
	}
}

func TestTheErrorIsTheFirstInTheInput(t *testing.T) {
	laterFailed := make(chan struct{})
	j := job{batches: 50, hook: func(stage string, w *testWorker) error {
		switch {
		case stage == "process" && w.batch == 3:
			<-laterFailed
			return errors.New("earlier")
		case stage == "process" && w.batch == 5:
			defer close(laterFailed)
			return errors.New("later")
		}
		return nil
	}}
	j.check(t, 3, 3, "earlier")
}

func TestNothingIsTakenBesideABatchThatIsAlone(t *testing.T) {
	j := &job{batches: 60, alone: func(batch int) bool { return batch%5 == 2 }}
	j.hook = func(stage string, w *testWorker) error {
		if stage == "take" && j.alone(w.batch-1) && j.settled.Load() != int64(w.batch) {
			return fmt.Errorf("batch %d was taken too early", w.batch)
		}
		runtime.Gosched()
		return nil
	}
	j.check(t, 4, 60, "")
}

func TestAWorkerMayWaitForItsTurnEarly(t *testing.T) {
	var early []int
	j := job{batches: 50, hook: func(stage string, w *testWorker) error {
		if stage != "process" {
			return nil
		} else if err := w.turn.Wait(); err != nil {
			return errors.New("a consequence")
		} else if w.batch == 30 {
			return errors.New("the cause")
		}
		early = append(early, w.batch)
		return nil
	}}
	if j.check(t, 4, 30, "the cause"); !slices.Equal(early, upTo(30)) {
		t.Errorf("the turns came as %v", early)
	}
}
