package wz_test

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// tiers is the table of docs/architecture.md, from the top. A package that it
// does not name is a helper, and belongs to the last tier.
var tiers = []string{
	"cmd",
	"cli clitest lab cast demo channel radio input output extract train design",
	".",
	"stream reservoir protect stereo coders wyner fgs predict motion network baselayer h264 picture enhance yuv colour align scene",
}

func tierOf(dir string) int {
	name, _, _ := strings.Cut(strings.TrimPrefix(dir, "internal/"), "/")
	if i := slices.IndexFunc(tiers, func(tier string) bool { return slices.Contains(strings.Fields(tier), name) }); i >= 0 {
		return i
	}
	return len(tiers)
}

func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/wz-codec/wz"
	checked := 0
	err := filepath.WalkDir(".", func(dir string, d fs.DirEntry, err error) error {
		if err != nil || !d.IsDir() {
			return err
		}
		p, _ := build.ImportDir(dir, 0) // A folder with no Go in it has no imports.
		for _, path := range p.Imports {
			if imported, ours := strings.CutPrefix(path, module); ours {
				if checked++; tierOf(filepath.ToSlash(filepath.Clean("."+imported))) < tierOf(filepath.ToSlash(dir)) {
					t.Errorf("%s imports %s, which is above it", dir, path)
				}
			}
		}
		return nil
	})
	if err != nil || checked < 100 {
		t.Errorf("checked %d imports: %v", checked, err)
	}
}
