package par

import (
	"context"
	"sync"
)

// maxTasks bounds memory on large machines. Further threads help within GOFs.
const maxTasks = 8

// A task of over largeTask bytes has work enough for two threads, so half as many of those are in work.
const largeTask = 400 << 20

// A Step hands on one result. Steps run one at a time, in order, on the
// goroutine that called RunPipeline.
type Step func() error

// A Task computes on a pool thread, and passes its steps to then.
type Task func(then func(Step)) error

// A Pipeline runs tasks.
type Pipeline struct {
	ctx   context.Context
	fail  context.CancelCauseFunc
	pool  *Pool
	queue chan chan Step // the steps of each task

	starting sync.Mutex // held while a task is added to running
	running  sync.WaitGroup
}

// RunPipeline calls feed, which reads input and starts tasks, and runs their steps. Each task
// takes about so many bytes, and no more are in work than fit in memory. Run returns
// when all are done, or on the first error. In that case it waits for the
// tasks but not for feed, which may be blocked on input.
func RunPipeline(ctx context.Context, pool *Pool, bytes int64, feed func(context.Context, *Pipeline) error) error {
	tasks := pool.Size()
	if bytes > largeTask {
		tasks = (tasks + 1) / 2
	}
	p := &Pipeline{pool: pool, queue: make(chan chan Step, min(tasks, maxTasks, fit(bytes))-1)}
	p.ctx, p.fail = context.WithCancelCause(ctx)
	defer func() {
		p.starting.Lock()
		defer p.starting.Unlock()
		p.fail(nil)
		p.running.Wait()
	}()
	go func() {
		p.check(feed(p.ctx, p))
		close(p.queue)
	}()
	for {
		select {
		case steps, ok := <-p.queue:
			if !ok {
				return context.Cause(p.ctx)
			}
			for step := range steps {
				if p.ctx.Err() == nil {
					p.check(step())
				}
			}
		case <-p.ctx.Done():
			return context.Cause(p.ctx)
		}
	}
}

func (p *Pipeline) check(err error) {
	if err != nil {
		p.fail(err)
	}
}

// Start runs a task that has at most the given number of steps, so that it never
// holds a thread while it waits for its turn. Start returns once the task has a
// thread, so that no task is overtaken by a later one that waits for input.
func (p *Pipeline) Start(steps int, task Task) error {
	results := make(chan Step, steps)
	select {
	case p.queue <- results:
	case <-p.ctx.Done():
		return p.ctx.Err()
	}
	p.starting.Lock()
	defer p.starting.Unlock()
	if err := p.ctx.Err(); err != nil {
		close(results)
		return err
	}
	started := make(chan struct{})
	p.running.Go(func() {
		defer close(results)
		p.pool.Do(func() {
			close(started)
			p.check(task(func(s Step) { results <- s }))
		})
	})
	select {
	case <-started:
	case <-p.ctx.Done():
	}
	return p.ctx.Err()
}
