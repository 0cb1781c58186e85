package wz_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

func skipWithoutX264(t *testing.T) {
	t.Helper()
	if err := (baselayer.X264{}).Check(t.Context()); err != nil {
		t.Skip(err)
	}
}

// baseLayerOf returns a clip's base layer as bare H.264, and the encoder's warnings.
func baseLayerOf(t *testing.T, clip scene.Clip, o wz.Options) ([]byte, string) {
	t.Helper()
	o.Code = wz.CodeNone
	coded, report, err := trial.Encode(t.Context(), clip, o)
	if err != nil {
		t.Fatal(err)
	}
	var bare bytes.Buffer
	if err := extract.Base(&bare, container.NewReader(bytes.NewReader(coded))); err != nil {
		t.Fatal(err)
	}
	return bare.Bytes(), strings.Join(report.Warnings, "\n")
}

// syntaxElements returns a function that gives each value of an element in bare H.264, as FFmpeg parses it, less repeats in a row.
func syntaxElements(t *testing.T, bare []byte) func(name string) string {
	t.Helper()
	cmd := exec.Command("ffmpeg", "-f", "h264", "-i", "-", "-c", "copy", "-bsf:v", "trace_headers", "-f", "null", "-")
	cmd.Stdin = bytes.NewReader(bare)
	trace, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, trace)
	}
	return func(name string) string {
		var values []string
		for _, match := range regexp.MustCompile(" "+name+` +[01]+ = (\d+)`).FindAllSubmatch(trace, -1) {
			values = append(values, string(match[1]))
		}
		return strings.Join(slices.Compact(values), " ")
	}
}

func TestBaseLayerSignalling(t *testing.T) {
	skipWithoutX264(t)
	clip := scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 5)
	clip.Header.Tags = []string{"XCICP=9,16,1"}
	fast := clip
	fast.Header.Rate = yuv.Rate{Num: 1000, Den: 1}
	for _, encoder := range []wz.BaseEncoder{wz.BaseX264, wz.BaseBuiltin} {
		bare, _ := baseLayerOf(t, clip, wz.Options{BaseEncoder: encoder, GOF: 1, BaseQP: 1, PacketSize: 600})
		element := syntaxElements(t, bare)
		for name, want := range map[string]string{"colour_primaries": "9", "transfer_characteristics": "16", "matrix_coefficients": "1", "level_idc": "30"} {
			if got := element(name); got != want {
				t.Errorf("%s: %s is %q, want %q", encoder, name, got, want)
			}
		}
		if ids := element("idr_pic_id"); len(strings.Fields(ids)) != 5 {
			t.Errorf("%s: five IDR pictures have the identifiers %s", encoder, ids)
		}
		if _, err := ffmpeg.Run(t.Context(), bytes.NewReader(bare), "-xerror", "-err_detect", "explode", "-f", "h264", "-i", "pipe:0", "-f", "null", "-"); err != nil {
			t.Errorf("%s: %v", encoder, err)
		}

		bare, _ = baseLayerOf(t, clip, wz.Options{BaseEncoder: encoder, GOF: 2, BaseRate: 30000})
		if got := syntaxElements(t, bare)("level_idc"); got != "41" {
			t.Errorf("%s: 30 Mb/s has the levels %s, want 41", encoder, got)
		}
		bare, _ = baseLayerOf(t, fast, wz.Options{BaseEncoder: encoder, GOF: 2, BaseQP: 1})
		if got := syntaxElements(t, bare)("level_idc"); got != "41" {
			t.Errorf("%s: %d bytes in 5 ms have the levels %s, want 41", encoder, len(bare), got)
		}
	}
}

func TestStereoLevelCountsBothViews(t *testing.T) {
	left, right := scene.NewClip(yuv.Format{Width: 72, Height: 64, Depth: 8}, 1).Views(8)
	left.Header.Rate = yuv.Rate{Num: 1500, Den: 1} // 16 macroblocks, so level 3 holds only one view
	right.Header.Rate = left.Header.Rate
	bare, _ := baseLayerOf(t, left, wz.Options{BaseQP: 51, Right: yuv.NewSource(right.Header, right.Frames)})
	if level := bare[7]; level != 31 {
		t.Errorf("level_idc is %d, want 31", level)
	}
}

// fakeFFmpeg puts a shell script first on PATH, which claims to have x264.
func fakeFFmpeg(t *testing.T, script string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	dir := t.TempDir()
	script = "#!/bin/sh\ncase \"$*\" in *-encoders*) echo ' libx264 '; exit;; esac\n" + script
	if err := os.WriteFile(filepath.Join(dir, "ffmpeg"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

func TestFallbackFromBrokenX264(t *testing.T) {
	clip := scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 3)
	want, _ := baseLayerOf(t, clip, wz.Options{BaseEncoder: wz.BaseBuiltin, GOF: 1})
	for script, cause := range map[string]string{
		"echo 'no such option' >&2; exit 1": "no such option",
		"exit 0":                            "0 frames",
		`printf '\000\000\001\145\210\204'`: "parameter set is missing",
	} {
		t.Run(cause, func(t *testing.T) {
			fakeFFmpeg(t, script)
			got, warnings := baseLayerOf(t, clip, wz.Options{GOF: 1, Threads: 3})
			if !bytes.Equal(got, want) || !strings.Contains(warnings, "first in GOF 0") || !strings.Contains(warnings, cause) {
				t.Errorf("%d bytes, want the built-in encoder's %d; warnings %q", len(got), len(want), warnings)
			}
			if _, _, err := trial.Encode(t.Context(), clip, wz.Options{BaseEncoder: wz.BaseX264, GOF: 1}); err == nil {
				t.Error("x264 was asked for by name, and its failure is no error")
			}
		})
	}
}

func TestFallbackOnOneGOF(t *testing.T) {
	skipWithoutX264(t)
	installed, _ := exec.LookPath("ffmpeg")
	clip := scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 6)
	clip.Frames[2] = yuv.NewFrame(clip.Header.Format)
	fakeFFmpeg(t, fmt.Sprintf(`in="$0.$$"; cat >"$in"; cmp -s -n 64 "$in" /dev/zero && exit 1; exec %q "$@" <"$in"`, installed))
	got, warnings := baseLayerOf(t, clip, wz.Options{GOF: 2, Threads: 1})
	again, _ := baseLayerOf(t, clip, wz.Options{GOF: 2, Threads: 3})
	if !bytes.Equal(got, again) || !strings.Contains(warnings, "first in GOF 1") {
		t.Errorf("%d bytes with one thread and %d with three; warnings %q", len(got), len(again), warnings)
	}
	r, err := baselayer.NewReader(bytes.NewReader(got))
	if err != nil {
		t.Fatal(err)
	}
	frames, err := yuv.ReadFrames(r, 99)
	if err != nil || len(frames) != 6 || r.Complaints() != "" || bytes.Count(got, got[:12]) != 2 {
		t.Errorf("%d frames, %d GOFs like the first, complaints %q and error %v", len(frames), bytes.Count(got, got[:12]), r.Complaints(), err)
	}
}
