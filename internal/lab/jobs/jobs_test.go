package jobs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

var wantSquares = []int{0, 1, 4, 9, 16, 25, 36, 49}

// squares returns the result of eight jobs, and how many of them ran. Each first calls before, if it is not nil.
func squares(ctx context.Context, o Options, before func(i int)) ([]int, int, error) {
	var list []Job[int]
	var ran atomic.Int32
	for i := range wantSquares {
		list = append(list, Job[int]{Key: fmt.Sprint(i), Cost: float64(i), Do: func(context.Context) (int, error) {
			if ran.Add(1); before != nil {
				before(i)
			}
			return i * i, nil
		}})
	}
	results, err := Run(ctx, New(o), list)
	return results, int(ran.Load()), err
}

func finish(t *testing.T, o Options, wantRan int) {
	t.Helper()
	if got, ran, err := squares(t.Context(), o, nil); !slices.Equal(got, wantSquares) || ran != wantRan || err != nil {
		t.Errorf("got %v, %v from %d jobs; want %d to run", got, err, ran, wantRan)
	}
}

func TestResume(t *testing.T) {
	var last Progress
	o := Options{Journal: t.TempDir(), Threads: 1, Progress: func(p Progress) { last = p }}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	if _, _, err := squares(ctx, o, func(i int) {
		if i == 3 {
			stop()
		}
	}); !errors.Is(err, context.Canceled) {
		t.Fatalf("the stopped run gives %v", err)
	}
	finish(t, o, 5) // the interrupted job is not trusted
	if last.Done != 8 || last.Total != 8 || last.Resumed != 3 || last.Share < 0.999 || last.Share > 1.001 {
		t.Errorf("the last progress is %+v", last)
	}
	finish(t, o, 0)

	records, _ := filepath.Glob(filepath.Join(o.Journal, "*"))
	if err := os.Truncate(records[0], 34); err != nil {
		t.Fatal(err)
	}
	finish(t, o, 1)
	o.Scope = "another version"
	finish(t, o, 8)
}

func TestShards(t *testing.T) {
	for _, count := range []int{1, 3, 11} {
		dir, total := t.TempDir(), 0
		for i := range count {
			if _, _, err := squares(t.Context(), Options{Journal: dir, Merge: true}, nil); total < 8 && (err == nil || !strings.Contains(err.Error(), "finish every shard")) {
				t.Errorf("a merge after %d of %d shards gives %v", i, count, err)
			}
			var mine Progress
			_, _, err := squares(t.Context(), Options{Journal: dir, Shard: Shard{i + 1, count}, Progress: func(p Progress) { mine = p }}, nil)
			if total += mine.Total; !errors.Is(err, ErrPartial) {
				t.Fatal(err)
			}
		}
		if total != 8 {
			t.Errorf("%d shards have %d jobs in all, want 8", count, total)
		}
		finish(t, Options{Journal: dir, Merge: true}, 0)
	}
}

func TestShardsKeepGroupsAndBalanceCost(t *testing.T) {
	list := []Job[int]{{Key: "a", Group: "g", Cost: 2}, {Key: "b", Cost: 3}, {Key: "c", Group: "g", Cost: 2}, {Key: "d"}}
	if got := share(Shard{1, 2}, list); !slices.Equal(got, []bool{true, false, true, false}) {
		t.Errorf("the first shard has %v", got)
	}
}

func TestJobsShareWork(t *testing.T) {
	r := New(Options{Threads: 2})
	var runs atomic.Int32
	var list []Job[int]
	for i := range 20 {
		list = append(list, Job[int]{Key: fmt.Sprint(i), Do: func(ctx context.Context) (int, error) {
			return Once(ctx, r, "shared", func(context.Context) (int, error) { return int(runs.Add(1)), nil })
		}})
	}
	if got, err := Run(t.Context(), r, list); err != nil || slices.Min(got) != 1 || slices.Max(got) != 1 {
		t.Errorf("got %v, %v; want the result of one call", got, err)
	}
}

func TestFailures(t *testing.T) {
	broken := errors.New("broken")
	job := Job[int]{Key: "a", Do: func(context.Context) (int, error) { return 0, broken }}
	if _, err := Run(t.Context(), New(Options{}), []Job[int]{job}); !errors.Is(err, broken) {
		t.Errorf("a failed job gives %v", err)
	}
	if _, err := Run(t.Context(), New(Options{}), []Job[int]{job, job}); err == nil || !strings.Contains(err.Error(), "two jobs") {
		t.Errorf("a repeated key gives %v", err)
	}
}

func FuzzShard(f *testing.F) {
	for _, text := range []string{"2/8", "0/8", "9/8", "2", "1/99999999999999999999"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var s, again Shard
		if s.Set(text) == nil && (s.Index < 1 || s.Index > s.Count || again.Set(s.String()) != nil || again != s) {
			t.Errorf("%q gives %+v", text, s)
		}
	})
}

func FuzzRecord(f *testing.F) {
	var j journal
	if _, err := store(&j, "key", wantSquares); err != nil {
		f.Fatal(err)
	}
	record, _ := j.memory.Load("key")
	f.Add(record.([]byte))
	f.Fuzz(func(t *testing.T, record []byte) {
		var got []int
		if parse(record, &got) && !slices.Equal(got, wantSquares) {
			t.Errorf("a damaged record gives %v", got)
		}
	})
}
