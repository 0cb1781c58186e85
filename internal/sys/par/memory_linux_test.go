package par

import (
	"runtime/debug"
	"testing"
	"testing/fstest"
)

func system(groups string) fstest.MapFS {
	return fstest.MapFS{
		"proc/self/cgroup":                               {Data: []byte(groups)},
		"sys/fs/cgroup/job/memory.max":                   {Data: []byte("3000\n")},
		"sys/fs/cgroup/job/step/memory.max":              {Data: []byte("max\n")},
		"sys/fs/cgroup/memory/old/memory.limit_in_bytes": {Data: []byte("2000\n")},
	}
}

func TestGroupLimit(t *testing.T) {
	for groups, want := range map[string]int64{"0::/job/step\n": 3000, "5:cpu:/job\n4:memory:/old\n": 2000, "0::/\n": unknown, "": unknown} {
		if got := groupLimit(system(groups)); got != want {
			t.Errorf("%q has a limit of %d, want %d", groups, got, want)
		}
	}
}

func FuzzGroupLimit(f *testing.F) {
	f.Add("0::/job/step\n4:memory:/old\n")
	f.Fuzz(func(t *testing.T, groups string) {
		if got := groupLimit(system(groups)); got != 2000 && got != 3000 && got != unknown {
			t.Errorf("a limit of %d", got)
		}
	})
}

func TestCheckAndFit(t *testing.T) {
	if CheckMemory(1<<20) != nil || CheckMemory(1<<60) == nil {
		t.Errorf("1 MB gives %v, and 2^60 bytes %v", CheckMemory(1<<20), CheckMemory(1<<60))
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(35 << 20))
	if some, huge := fit(10<<20), fit(1<<60); some != 3 || huge != 1 {
		t.Errorf("%d of 10 MB fit in 35, and %d of 2^60 bytes", some, huge)
	}
}
