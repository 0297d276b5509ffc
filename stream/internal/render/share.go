package render

import (
	"cmp"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/pool"
	"github.com/talstream/talstream/stream/internal/records"
)

// Task is one worker's side of a job.
type Task struct {
	Take   func() (ok bool, err error) // reads the next batch; one worker at a time
	Render func() error
}

// worker is a Renderer in a pool. While workers run, the main Renderer only lends its output and
// its Tally, to the one that has the turn.
type worker struct {
	*Renderer
	main  *Renderer
	task  Task
	turn  *pool.Turn
	begun bool // some of the batch has been written
}

// workerBuffer is how much a worker renders before it has to wait for its turn.
const workerBuffer = 512 << 10

// CanShare reports whether there are other goroutines to Share a job with.
func (r *Renderer) CanShare() bool { return r.Jobs > 1 && r.worker == nil }

// Share runs a job on workers, each of which starts from where r is now. What they write comes out
// in the order in which they took their batches.
func (r *Renderer) Share(newTask func(worker *Renderer) Task) error {
	if err := r.Out.Flush(); err != nil {
		return err
	}
	if r.Template != nil {
		r.Template.Freeze()
	}
	for len(r.workers) < r.Jobs {
		w := &worker{main: r}
		w.Renderer = newRenderer(r.Run, w, workerBuffer)
		w.worker, r.workers = w, append(r.workers, w)
	}
	r.sharing.Store(true)
	defer r.sharing.Store(false)
	return pool.Run(len(r.workers), func(i int, turn *pool.Turn) pool.Worker {
		w := r.workers[i]
		w.position, w.Template, w.referents, w.Compiler.DTD = r.position, r.Template, r.referents, r.Compiler.DTD
		w.Env.Inherit(&r.Env)
		w.turn, w.task = turn, newTask(w.Renderer)
		return w
	}, func(err error) {
		if !r.Out.Held() { // so nothing can catch it
			r.Cancel(err)
		}
	})
}

func (w *worker) Take() (bool, error) {
	w.begun = false
	return w.task.Take()
}

func (w *worker) Process() error { return w.task.Render() }

func (w *worker) Discard() {
	w.Out.Discard()
	w.Records = records.Tally{}
}

func (w *worker) Deliver(err error) error {
	// Under rules a worker cannot know how many records came before its batch.
	var before int64
	if w.Feed != nil && !w.main.record.active {
		before = w.main.Records.Read
	}
	if report, ok := err.(*fault.Error); ok && report.Record.Number > 0 {
		report.Record.Number += before
	}
	if lost := cmp.Or(w.Out.Flush(), w.main.Out.Flush()); lost != nil {
		return lost
	}
	return cmp.Or(w.main.Records.Absorb(&w.Records, before), err)
}

// Write is the sink of the worker's output.
func (w *worker) Write(p []byte) (int, error) {
	if w.turn.Wait() != nil {
		return len(p), nil // the run has failed before this batch
	}
	seam := 0
	if !w.begun {
		seam, w.begun = w.main.Out.Seam(borrow.String(p)), true
	}
	_, err := w.main.Out.Write(p[seam:])
	return len(p), err
}
