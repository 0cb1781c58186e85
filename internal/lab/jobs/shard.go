package jobs

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

const maxShards = 100_000

// A Shard is part Index, from 1, of an experiment split into Count parts. The
// zero Shard is the whole. It is a pflag.Value.
type Shard struct{ Index, Count int }

// Set reads "I/N".
func (s *Shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	i, err := strconv.Atoi(first)
	n, err2 := strconv.Atoi(second)
	if err != nil || err2 != nil || i < 1 || i > n || n > maxShards {
		return fmt.Errorf("write a shard as I/N, with I from 1 to N and N at most %d, as in 2/8", maxShards)
	}
	*s = Shard{i, n}
	return nil
}

func (s *Shard) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

// Type implements pflag.Value.
func (*Shard) Type() string { return "shard" }

// share says which jobs are the shard's. Groups go, dearest first, to the shard
// that has least so far.
func share[T any](s Shard, jobs []Job[T]) []bool {
	costs, owner := map[string]float64{}, map[string]int{}
	for _, j := range jobs {
		costs[cmp.Or(j.Group, j.Key)] += j.cost()
	}
	loads := make([]float64, min(max(s.Count, 1), len(costs)))
	for _, group := range slices.SortedFunc(maps.Keys(costs), func(a, b string) int {
		return cmp.Or(cmp.Compare(costs[b], costs[a]), cmp.Compare(a, b))
	}) {
		least := slices.Index(loads, slices.Min(loads))
		owner[group], loads[least] = least+1, loads[least]+costs[group]
	}
	mine := make([]bool, len(jobs))
	for i, j := range jobs {
		mine[i] = owner[cmp.Or(j.Group, j.Key)] == max(s.Index, 1)
	}
	return mine
}
