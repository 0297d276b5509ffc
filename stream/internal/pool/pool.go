// Package pool processes batches on several goroutines, and delivers the results in order.
//
// There is no dispatcher. Each worker in turn takes a batch from the input, processes it, waits
// until the batch before has been delivered, and delivers its own. So a batch stays in one core's
// cache, and a worker that waits for slow input holds up no output.
//
// At most one worker is taking at any time, and at most one has the Turn. The error of a run is the
// first in the order of the input, whichever happened first, and nothing after it is delivered.
package pool

import (
	"fmt"
	"runtime"
	"sync"
	"time"
)

// Worker is one goroutine's side of a job.
type Worker interface {
	// Take reads the next batch, and reports whether there is one.
	Take() (ok bool, err error)
	// Alone reports whether that batch is so large that no other may be taken until it is delivered.
	Alone() bool
	// Process works on that batch, at the same time as other workers.
	Process() error
	// Deliver hands over what the batch came to, once it has the turn. It is given the error of Take
	// or Process, and returns the one that ends the job, if any.
	Deliver(err error) error
	// Discard drops what the batch came to, because an earlier one has failed.
	Discard()
}

type pool struct {
	taking sync.Mutex
	over   bool
	last   chan struct{} // closed when the batch taken last has been delivered

	mu  sync.Mutex
	err error
}

// Turn is a worker's place in the order of delivery.
type Turn struct {
	pool   *pool
	before <-chan struct{} // nil once the turn has come
}

// Run does a job on n workers. Each is made with its Turn, before any starts. When the job fails,
// Run calls failed, which must wake a worker that waits in Take.
func Run(n int, newWorker func(i int, turn *Turn) Worker, failed func(error)) error {
	p := &pool{last: make(chan struct{})}
	close(p.last)
	workers, turns := make([]Worker, n), make([]*Turn, n)
	for i := range workers {
		turns[i] = &Turn{pool: p}
		workers[i] = newWorker(i, turns[i])
	}
	var group sync.WaitGroup
	for i, w := range workers {
		group.Go(func() {
			for p.work(w, turns[i], failed) {
			}
		})
	}
	group.Wait()
	return p.err
}

func (p *pool) failure() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.err
}

// work deals with one batch, and reports whether there may be more.
func (p *pool) work(w Worker, turn *Turn, failed func(error)) bool {
	done := make(chan struct{})
	defer close(done)
	Lock(&p.taking)
	if p.over || p.failure() != nil {
		p.taking.Unlock()
		return false
	}
	var ok bool
	err := safely(func() (err error) { ok, err = w.Take(); return err })
	turn.before, p.last, p.over = p.last, done, !ok
	if ok && w.Alone() {
		defer p.taking.Unlock()
	} else {
		p.taking.Unlock()
	}

	if ok {
		err = safely(w.Process)
	}
	if turn.Wait() != nil {
		w.Discard()
		return false
	}
	if err = safely(func() error { return w.Deliver(err) }); err == nil {
		return ok
	}
	p.mu.Lock()
	p.err = err
	p.mu.Unlock()
	failed(err)
	return false
}

// Wait waits for the turn, and returns the failure of an earlier batch. A worker may call it from
// Process, to deliver a part of its result early.
func (t *Turn) Wait() error {
	if t.before != nil {
		Await(t.before)
		t.before = nil
	}
	return t.pool.failure()
}

// Await waits until another worker closes a channel.
func Await(done <-chan struct{}) {
	spin(func() bool {
		select {
		case <-done:
			return true
		default:
			return false
		}
	})
	<-done
}

// Lock takes a lock that another worker may have.
func Lock(mu *sync.Mutex) {
	if !spin(mu.TryLock) {
		mu.Lock()
	}
}

// spin polls for about the time that a batch takes. Most waits are shorter than it takes to put a
// thread to sleep and wake it again.
func spin(done func() bool) bool {
	if done() {
		return true
	}
	for start := time.Now(); time.Since(start) < 500*time.Microsecond; runtime.Gosched() {
		if done() {
			return true
		}
	}
	return false
}

// safely turns a panic into an error, since no caller could recover one on a worker's goroutine.
func safely(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("internal error: %v", p)
		}
	}()
	return f()
}
