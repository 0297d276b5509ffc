package stream

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// Records are shared among workers without a dispatcher. Each worker in turn takes a batch from
// the input, renders it into a buffer of its own, waits until the batch before has been written,
// and writes. So a batch stays in one core's cache, and a worker that waits for a slow pipe holds
// up no output. While they work, the main renderer only lends its output, to whoever's turn it is.

// task is one worker's side of a job.
type task struct {
	take   func() (ok bool, err error) // reads the next batch; one worker at a time
	render func() error
}

type crew struct {
	main *renderer

	taking sync.Mutex
	over   bool
	last   chan struct{} // closed when the batch taken last has been written

	mu  sync.Mutex
	err error // the first, in the order of the input
}

type worker struct {
	*crew
	turn       <-chan struct{} // nil once it has come
	begun      bool            // some of the batch has been written
	rejections []Rejection
}

// workerBuffer is how much a worker renders before it has to wait for its turn.
const workerBuffer = 512 << 10

// share runs a job on r.opts.Jobs workers.
func (r *renderer) share(newTask func(w *renderer) task) error {
	if err := r.out.Flush(); err != nil {
		return err
	}
	for _, l := range r.lives {
		l.settle()
	}
	c := &crew{main: r, last: make(chan struct{})}
	close(c.last)
	for len(r.workers) < r.opts.Jobs {
		r.workers = append(r.workers, r.newRenderer(r.library, nil))
	}
	tasks := make([]task, len(r.workers))
	for i, w := range r.workers {
		w.worker = &worker{crew: c}
		w.out.Sink, w.out.Size = w.worker, workerBuffer
		w.situation, w.referents, w.compiler.DTD = r.situation, r.referents, r.compiler.DTD
		w.path, w.subject, w.sampled = slices.Clip(r.path), r.subject, r.sampled
		w.env.Inherit(&r.env)
		tasks[i] = newTask(w)
	}
	r.sharing.Store(true)
	defer r.sharing.Store(false)
	var group sync.WaitGroup
	for i, w := range r.workers {
		group.Go(func() {
			for w.work(tasks[i]) {
			}
		})
	}
	group.Wait()
	return c.err
}

func (c *crew) failure() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.err
}

// work deals with one batch, and reports whether there may be more.
func (r *renderer) work(t task) bool {
	w, done := r.worker, make(chan struct{})
	defer close(done)
	if !spin(w.taking.TryLock) {
		w.taking.Lock()
	}
	if w.over || w.failure() != nil {
		w.taking.Unlock()
		return false
	}
	var ok bool
	err := safely(func() (err error) { ok, err = t.take(); return err })
	w.turn, w.last, w.over, w.begun = w.last, done, !ok, false
	w.taking.Unlock()

	if ok {
		err = safely(t.render)
	}
	if w.await() != nil {
		r.out.Buf = r.out.Buf[:0]
		r.records, r.rejected = 0, 0
		return false
	}
	if err = safely(func() error { return r.handOver(err) }); err == nil {
		return ok
	}
	w.mu.Lock()
	w.err = err
	w.mu.Unlock()
	if !w.main.out.Held() {
		r.cancel(err) // nothing can catch it, and another worker may be waiting for input
	}
	return false
}

// await waits for the worker's turn, and returns the failure of an earlier batch.
func (w *worker) await() error {
	if w.turn != nil {
		spin(w.hasTurn)
		<-w.turn
		w.turn = nil
	}
	return w.failure()
}

func (w *worker) hasTurn() bool {
	select {
	case <-w.turn:
		return true
	default:
		return false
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

// handOver gives the main renderer all that a batch came to, and returns its error.
func (r *renderer) handOver(err error) error {
	main, w := r.worker.main, r.worker
	// Under rules a worker cannot know how many records came before its batch.
	var before int64
	if r.rules != nil && !main.record.active {
		before = main.records
	}
	if report, ok := errors.AsType[*Error](exported(err)); ok && report.Record > 0 {
		report.Record += before
	}
	lost := cmp.Or(r.out.Flush(), main.out.Flush())
	for _, rejection := range w.rejections {
		rejection.Record += before
		if rejection.Err.Record = rejection.Record; lost == nil {
			lost = r.opts.Reject(rejection)
		}
	}
	main.records, main.rejected = main.records+r.records, main.rejected+r.rejected
	r.records, r.rejected, w.rejections = 0, 0, nil
	return cmp.Or(lost, err)
}

// Write is the sink of a worker's buffer.
func (w *worker) Write(p []byte) (int, error) {
	if w.await() != nil {
		return len(p), nil // the run has failed before this batch
	}
	seam := 0
	if !w.begun {
		seam, w.begun = w.main.out.Seam(borrow.String(p)), true
	}
	_, err := w.main.out.Write(p[seam:])
	return len(p), err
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
