package receive

import (
	"sync"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// maxWrites is how far the disk may fall behind before the owner waits for it.
const maxWrites = 2048

// A disk does the owner's work on files, and reports back to it. Writes are done in order.
// Long work, such as assembling an object, begins after the writes before it, and is done
// beside those after it.
//
// Until start is called there are no goroutines, and the owner does the work between two
// packets. So a capture gives the same result however fast the disk is.
type disk struct {
	writes  chan job
	long    *queue[job]
	results *queue[func()]
	workers sync.WaitGroup

	waiting []job     // while there are no goroutines
	coder   air.Coder // for long work alone
}

// A job is some work, and what the owner then does with its error.
type job struct {
	work   func() error
	done   func(error)
	isLong bool
}

func newDisk() *disk { return &disk{long: newQueue[job](), results: newQueue[func()]()} }

func (d *disk) write(work func() error, done func(error)) { d.add(job{work, done, false}) }

func (d *disk) doLong(work func() error, done func(error)) { d.add(job{work, done, true}) }

func (d *disk) add(j job) {
	if d.writes == nil {
		d.waiting = append(d.waiting, j)
	} else {
		d.writes <- j
	}
}

func (d *disk) start() {
	writes := make(chan job, maxWrites)
	d.writes = writes
	d.workers.Go(func() {
		defer close(d.long.ready)
		for j := range writes {
			if j.isLong {
				d.long.put(j)
			} else {
				d.run(j)
			}
		}
	})
	d.workers.Go(func() {
		for range d.long.ready {
			for _, j := range d.long.take() {
				d.run(j)
			}
		}
	})
}

func (d *disk) run(j job) {
	err := j.work()
	d.results.put(func() { j.done(err) })
}

// report has the owner take the results of the work that is done.
func (d *disk) report() {
	for _, done := range d.results.take() {
		done()
	}
}

// workNow does the work that is waiting for the owner, and reports whether there was any.
func (d *disk) workNow() bool {
	jobs := d.waiting
	d.waiting = nil
	for _, j := range jobs {
		j.done(j.work())
	}
	return len(jobs) > 0
}

// stop ends the goroutines, and returns when all work is done.
func (d *disk) stop() {
	if d.writes != nil {
		close(d.writes)
		d.writes = nil
		d.workers.Wait()
		d.report()
	}
	for len(d.waiting) > 0 { // each round may leave work for the next
		d.workNow()
	}
}

// A queue never makes a sender wait, so two goroutines can each send to the other.
type queue[T any] struct {
	ready chan struct{} // has a value whenever there may be something to take

	mu    sync.Mutex
	items []T
}

func newQueue[T any]() *queue[T] { return &queue[T]{ready: make(chan struct{}, 1)} }

func (q *queue[T]) put(item T) {
	q.mu.Lock()
	q.items = append(q.items, item)
	q.mu.Unlock()
	select {
	case q.ready <- struct{}{}:
	default:
	}
}

func (q *queue[T]) take() []T {
	q.mu.Lock()
	defer q.mu.Unlock()
	items := q.items
	q.items = nil
	return items
}

// write has the disk do work of which only a failure matters.
func (r *Receiver) write(work func() error) { r.disk.write(work, r.noteDisk) }

// discard removes a file of the state.
func (r *Receiver) discard(name string) {
	r.write(func() error {
		r.store.discard(name)
		return nil
	})
}

// unlessFreed returns what to do after work on an object. If the work failed, the object is
// received again. Otherwise then is called, unless it is nil or the object has been freed.
func (r *Receiver) unlessFreed(o *object, then func()) func(error) {
	freed := o.freed
	return func(err error) {
		switch {
		case o.freed != freed:
		case err != nil:
			r.noteDisk(err)
			r.takeAgain(o)
		case then != nil:
			then()
		}
	}
}

// noteDisk ends the reception if work on the disk failed, unless the receiver follows the broadcast
// and so tries again.
func (r *Receiver) noteDisk(err error) {
	switch {
	case err == nil:
	case r.follows() && r.isLive:
		r.troubles.disk = err
		r.troubles.diskAt = r.now
	default:
		r.end(err)
	}
}
