package bitlevel

import (
	"bytes"
	"context"
	"encoding/gob"

	"github.com/wz-codec/wz/internal/lab/jobs"
)

// A workList gathers jobs with results of different types, so that one jobs.Run can shard them all.
type workList struct {
	jobs    []jobs.Job[[]byte]
	results []any // a pointer for each job
}

// addJob adds a job, whose result is stored when the list has run.
func addJob[T any](w *workList, key string, result *T, do func(context.Context) (T, error)) {
	w.results = append(w.results, result)
	w.jobs = append(w.jobs, jobs.Job[[]byte]{Key: key, Do: func(ctx context.Context) ([]byte, error) {
		value, err := do(ctx)
		if err != nil {
			return nil, err
		}
		var coded bytes.Buffer
		err = gob.NewEncoder(&coded).Encode(value)
		return coded.Bytes(), err
	}})
}

func (w *workList) run(ctx context.Context, r *jobs.Runner) error {
	coded, err := jobs.Run(ctx, r, w.jobs)
	for i := 0; i < len(coded) && err == nil; i++ {
		err = gob.NewDecoder(bytes.NewReader(coded[i])).Decode(w.results[i])
	}
	return err
}
