// Package pool processes batches on several goroutines, and delivers the results in order.
//
// There is no dispatcher. Each goroutine in turn takes a batch from the input and processes it, so a
// batch stays in one core's cache. If all before it has been delivered, it delivers that batch and
// any that are waiting behind it. If not, it leaves the batch waiting and goes on with a spare Worker.
// So neither a slow core nor slow input holds up the others.
//
// At most one worker is taking at any time, and at most one has the Turn. The error of a run is the
// first in the order of the input, whichever happened first, and nothing after it is delivered.
package pool

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"
)

// Worker has one batch at a time.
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
	failed func(error)

	taking sync.Mutex
	over   bool
	last   chan struct{} // closed when the batch taken last has been delivered

	spares chan struct{} // a token for each that is free

	mu         sync.Mutex
	free       []*Turn // the last is the warmest
	queue      []*Turn // that have a batch, in order
	delivering bool
	err        error
}

// Turn is a worker's place in the order of delivery.
type Turn struct {
	pool   *pool
	worker Worker
	before <-chan struct{} // nil once the turn has come
	done   chan struct{}

	processed bool
	err       error
}

// Run does a job with some workers, on as many goroutines or fewer. Each is made with its Turn,
// before any starts. When the job fails, Run calls failed, which must wake a worker that waits in Take.
func Run(goroutines, workers int, newWorker func(i int, turn *Turn) Worker, failed func(error)) error {
	p := &pool{failed: failed, last: make(chan struct{}), spares: make(chan struct{}, workers)}
	close(p.last)
	for i := range workers {
		t := &Turn{pool: p}
		t.worker = newWorker(i, t)
		p.free = slices.Insert(p.free, 0, t)
		p.spares <- struct{}{}
	}
	var group sync.WaitGroup
	for range min(goroutines, workers) {
		group.Go(func() {
			for p.work() {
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
func (p *pool) work() bool {
	Await(p.spares)
	Lock(&p.taking)
	if p.over || p.failure() != nil {
		p.spares <- struct{}{}
		p.taking.Unlock()
		return false
	}
	t := p.enqueue()
	var ok bool
	err := safely(func() (err error) { ok, err = t.worker.Take(); return err })
	if p.over = !ok; ok && t.worker.Alone() {
		defer p.taking.Unlock()
		defer Await(t.done)
	} else {
		p.taking.Unlock()
	}
	if ok {
		err = safely(t.worker.Process)
	}
	p.finish(t, err)
	return ok
}

// enqueue gives a free worker the next place.
func (p *pool) enqueue() *Turn {
	p.mu.Lock()
	defer p.mu.Unlock()
	t := p.free[len(p.free)-1]
	t.before, t.done, t.processed = p.last, make(chan struct{}), false
	p.free, p.queue, p.last = p.free[:len(p.free)-1], append(p.queue, t), t.done
	return t
}

// finish notes that a batch is processed, and delivers all that can be, unless another goroutine is doing so.
func (p *pool) finish(t *Turn, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if t.processed, t.err = true, err; p.delivering {
		return
	}
	p.delivering = true
	for place := len(p.free); len(p.queue) > 0 && p.queue[0].processed; {
		first := p.queue[0]
		p.mu.Unlock()
		p.deliver(first)
		p.mu.Lock()
		// The goroutine's own worker, which came first, is the one that it should take next.
		p.queue, p.free = slices.Delete(p.queue, 0, 1), slices.Insert(p.free, min(place, len(p.free)), first)
		close(first.done)
		p.spares <- struct{}{}
	}
	p.delivering = false
}

func (p *pool) deliver(t *Turn) {
	if t.Wait() != nil {
		t.worker.Discard()
	} else if err := safely(func() error { return t.worker.Deliver(t.err) }); err != nil {
		p.mu.Lock()
		p.err = err
		p.mu.Unlock()
		p.failed(err)
	}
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

// Await receives from a channel that another worker will send on, or close.
func Await(c <-chan struct{}) {
	received := spin(func() bool {
		select {
		case <-c:
			return true
		default:
			return false
		}
	})
	if !received {
		<-c
	}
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
