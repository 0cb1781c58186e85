package wz_test

import (
	"go/build"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// tiers is the table of docs/architecture.md, from the top. A package belongs to the
// longest path here that leads to it, and may import only its own tier and those below.
var tiers = []string{
	"cmd examples",
	"internal/cli internal/lab internal/cast",
	". internal/container/extract",
	"internal/enhance internal/container internal/base internal/lab/scene yuv",
	"internal/coding slepianwolf raptorjscc codes sideinfo nsq dct",
	"internal/sys",
}

// tierOf returns -1 for a folder that the table does not have.
func tierOf(dir string) int {
	tier := slices.IndexFunc(tiers, func(tier string) bool { return slices.Contains(strings.Fields(tier), dir) })
	if parent := path.Dir(dir); tier < 0 && parent != "." {
		return tierOf(parent)
	}
	return tier
}

// mayImport also keeps the frozen decoder to itself: the registry alone knows of it, and it knows nothing of the living coder.
func mayImport(from, to string) bool {
	const frozen, living = "internal/enhance/model1", "internal/enhance/wyner"
	if strings.HasPrefix(to, frozen) {
		return from == "internal/enhance" || strings.HasPrefix(from, frozen)
	}
	if strings.HasPrefix(from, frozen) && strings.HasPrefix(to, living) {
		return false
	}
	return 0 <= tierOf(from) && tierOf(from) <= tierOf(to)
}

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/wz-codec/wz"
	checked := 0
	err := filepath.WalkDir(".", func(dir string, d fs.DirEntry, err error) error {
		if err != nil || !d.IsDir() {
			return err
		}
		p, _ := build.ImportDir(dir, 0) // A folder with no Go in it has no imports.
		for _, name := range p.Imports {
			imported, ours := strings.CutPrefix(name, module)
			if !ours {
				continue
			}
			checked++
			if !mayImport(filepath.ToSlash(dir), path.Clean("."+imported)) {
				t.Errorf("%s may not import %s", dir, name)
			}
		}
		return nil
	})
	if err != nil || checked < 100 {
		t.Errorf("checked %d imports: %v", checked, err)
	}
}
