// Package jobs runs an experiment's jobs on all cores. It keeps each result in a
// journal, so that a run can resume, or be split into shards and merged.
package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// ErrPartial is what Run returns once a shard has done its part. An experiment
// passes it on like any other error.
var ErrPartial = errors.New("the other shards have the rest of the jobs")

// A Job is a deterministic piece of work on one core, best of 0.1 to 10 seconds.
// Its result goes through encoding/gob: only exported fields are kept.
type Job[T any] struct {
	// Key tells the job from all others in its experiment, as in "lt k=1000 trial=3".
	Key string
	// Cost is its time in any unit, for the time left and for even shards; default 1.
	Cost float64
	// Group, if set, keeps jobs in one shard, as suits those that share work by Once.
	Group string
	Do    func(context.Context) (T, error)
}

// Progress says how far a call of Run has got.
type Progress struct {
	Done, Total int     // jobs
	Resumed     int     // those of Done that were in the journal
	Share       float64 // done, of the cost of all the others
}

// Options configure a Runner. The zero value runs every job, and writes no file.
type Options struct {
	Journal string // the folder for results
	Scope   string // all that results depend on besides their keys
	Shard   Shard
	Merge   bool // the first Run must find all its jobs in the journal
	Threads int  // default one for each core

	Progress func(Progress) // may be nil; calls do not overlap
}

// A Runner runs jobs.
type Runner struct {
	options Options
	journal journal
	cores   chan struct{} // holds a token for each job that is computing
	locks   sync.Map      // a mutex for each key, held while its result is in work
}

// New returns a Runner.
func New(o Options) *Runner {
	cores := make(chan struct{}, cmp.Or(o.Threads, runtime.GOMAXPROCS(0)))
	return &Runner{options: o, journal: journal{dir: o.Journal, scope: o.Scope}, cores: cores}
}

// onCore marks the context of a job, which holds a core.
type onCore struct{}

// Run returns the result of each job, in order. Give it all of an experiment's
// jobs in one call: a shard stops at the first, and leaves any later ones to the
// merge. Work that jobs share, or that their list depends on, goes through Once.
func Run[T any](ctx context.Context, r *Runner, jobs []Job[T]) ([]T, error) {
	results := make([]T, len(jobs))
	var (
		progress Progress
		pending  []int
		cost     float64
		mu       sync.Mutex
	)
	seen := map[string]bool{}
	for i, mine := range share(r.options.Shard, jobs) {
		key := jobs[i].Key
		if seen[key] {
			return nil, fmt.Errorf("two jobs have the key %q", key)
		}
		if seen[key] = true; !mine {
			continue
		}
		if progress.Total++; load(&r.journal, key, &results[i]) {
			progress.Done, progress.Resumed = progress.Done+1, progress.Resumed+1
		} else {
			pending, cost = append(pending, i), cost+jobs[i].cost()
		}
	}
	if r.options.Merge && len(pending) > 0 {
		return nil, fmt.Errorf("%d of %d jobs are not in %s: finish every shard with the same version, clips and settings, "+
			"and copy their journals there; or leave out --merge to run them here", len(pending), len(jobs), r.options.Journal)
	}
	r.options.Merge = false
	r.tell(progress)

	group, inner := errgroup.WithContext(context.WithValue(ctx, onCore{}, true))
	for _, i := range pending {
		r.cores <- struct{}{}
		group.Go(func() (err error) {
			defer func() { <-r.cores }()
			if results[i], err = Once(inner, r, jobs[i].Key, jobs[i].Do); err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			progress.Done, progress.Share = progress.Done+1, progress.Share+jobs[i].cost()/cost
			r.tell(progress)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if r.options.Shard != (Shard{}) {
		return nil, ErrPartial
	}
	return results, nil
}

func (j Job[T]) cost() float64 { return cmp.Or(j.Cost, 1) }

func (r *Runner) tell(p Progress) {
	if r.options.Progress != nil {
		r.options.Progress(p)
	}
}

// Once returns the result that the journal has for a key, or computes and records
// it. It may be called before Run, or from jobs with their context: the first job
// does the work, and the others give up their cores while they wait. Its keys
// must differ from those of jobs, and each caller gets its own copy of the result.
func Once[T any](ctx context.Context, r *Runner, key string, do func(context.Context) (T, error)) (result T, err error) {
	defer r.claim(ctx, key)()
	if err := ctx.Err(); err != nil || load(&r.journal, key, &result) {
		return result, err
	}
	fresh, err := do(ctx)
	if err = cmp.Or(ctx.Err(), err); err != nil { // an interrupted job may have returned anything
		return result, err
	}
	return store(&r.journal, key, fresh)
}

// claim waits until nothing else is at work on a key.
func (r *Runner) claim(ctx context.Context, key string) (release func()) {
	stored, _ := r.locks.LoadOrStore(key, new(sync.Mutex))
	lock := stored.(*sync.Mutex)
	if ctx.Value(onCore{}) == nil {
		lock.Lock()
	} else if !lock.TryLock() {
		<-r.cores
		lock.Lock()
		r.cores <- struct{}{}
	}
	return lock.Unlock
}
