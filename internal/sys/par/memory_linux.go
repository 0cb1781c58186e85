package par

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// systemLimit is the least of the machine's memory, the process's limits and its control group's.
func systemLimit() int64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return unknown
	}
	swap := int64(info.Totalswap) * int64(info.Unit)
	least := min(int64(info.Totalram)*int64(info.Unit), groupLimit(os.DirFS("/"))) + swap

	// The runtime has already reserved much address space. These are in pages.
	var mapped, data, other int64
	statm, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(statm), &mapped, &other, &other, &other, &other, &data) // Without it, nothing counts as used.
	for resource, used := range map[int]int64{syscall.RLIMIT_AS: mapped, syscall.RLIMIT_DATA: data} {
		var r syscall.Rlimit
		if syscall.Getrlimit(resource, &r) == nil && r.Cur < unknown {
			// The heap grows by whole arenas. Its first counts as used, and has some room.
			const arena = 64 << 20
			least = min(least, max(int64(r.Cur)-used*int64(os.Getpagesize()), 0)/arena*arena+arena/4)
		}
	}
	return least
}

// groupLimit returns the least limit of the process's control group and of those above it, in either version.
func groupLimit(root fs.FS) int64 {
	least := int64(unknown)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(rest, ":")
		file, limits := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Join("/", group); limits; group, limits = path.Dir(group), group != "/" {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, group, file))
			if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && n > 0 {
				least = min(least, n)
			}
		}
	}
	return least
}
