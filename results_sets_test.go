package wz_test

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks of results_*_test.go measure quality, not time. This file takes them through their clips.

// A clipSet is the clips of a mean, by their paths in WZ_TESTDATA.
type clipSet struct {
	name  string
	paths []string
}

func pathsOf(folder, names, extension string) (paths []string) {
	for _, name := range strings.Fields(names) {
		paths = append(paths, path.Join(folder, name+extension))
	}
	return paths
}

var (
	benchmarkSet = clipSet{"benchmark-set", pathsOf("clips", "foreman coastguard news football mother_daughter", ".y4m")}
	// Nothing is trained or tuned on checkSet.
	checkSet = clipSet{"check-set", slices.Concat(
		pathsOf("corpus/check", "basketball_pass blackswan bunny city fireworks interview rafting vtest", ".mkv"),
		pathsOf("clips", "coastguard mother_daughter", ".y4m"),
	)}
)

func testData(b *testing.B) string {
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		b.Skip("WZ_TESTDATA is not set")
	}
	return dir
}

// corpus returns the clips of corpus/check and corpus/train.
func corpus(b *testing.B) clipSet {
	paths, err := fs.Glob(os.DirFS(testData(b)), "corpus/[ct]*/*.mkv")
	if err != nil || len(paths) == 0 {
		b.Fatalf("WZ_TESTDATA has no clips in corpus/check or corpus/train (error: %v)", err)
	}
	return clipSet{"corpus", paths}
}

// readClip returns the first 20 frames.
func readClip(b *testing.B, name string) scene.Clip {
	b.Helper()
	video, err := input.Open(b.Context(), path.Join(testData(b), name), input.Options{Note: func(string) {}})
	if err != nil {
		b.Fatal(err)
	}
	defer video.Close()
	clip := scene.Clip{Header: video.Header()}
	clip.Header.Rate = yuv.Rate{Num: 30, Den: 1}
	if clip.Frames, err = yuv.ReadFrames(video, 20); err != nil {
		b.Fatal(err)
	}
	return clip
}

// figures are what was measured, by unit.
type figures map[string]float64

func (f figures) report(b *testing.B) {
	for unit, value := range f {
		b.ReportMetric(value, unit)
	}
	b.ReportMetric(0, "ns/op")
}

// measureSets reports the figures of each clip, and then their means over each set of which -bench has left no clip out.
func measureSets(b *testing.B, mode string, sets []clipSet, measure func(*testing.B, scene.Clip) figures) {
	found := map[string]figures{}
	for _, set := range sets {
		for _, file := range set.paths {
			if found[file] != nil {
				continue
			}
			b.Run(mode+"/"+strings.TrimSuffix(path.Base(file), path.Ext(file)), func(b *testing.B) {
				found[file] = measure(b, readClip(b, file))
				found[file].report(b)
			})
		}
	}
	for _, set := range sets {
		if slices.ContainsFunc(set.paths, func(file string) bool { return found[file] == nil }) {
			continue
		}
		means := figures{}
		for unit := range found[set.paths[0]] {
			var values []float64
			for _, file := range set.paths {
				values = append(values, found[file][unit])
			}
			means[unit] = stat.Mean(values, nil)
		}
		b.Run(mode+"/"+set.name, means.report)
	}
}

// measureBothSets is measureSets for the check set and the benchmark set.
func measureBothSets(b *testing.B, mode string, measure func(*testing.B, scene.Clip) figures) {
	measureSets(b, mode, []clipSet{checkSet, benchmarkSet}, measure)
}
