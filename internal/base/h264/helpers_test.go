package h264

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

// sharedPath returns the path of a file of the shared test data, or skips.
func sharedPath(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		t.Skip("WZ_TESTDATA is not set")
	}
	return filepath.Join(dir, name)
}

func readShared(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(sharedPath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// runFFmpeg pipes input through FFmpeg, or skips. It returns the output, the
// warnings, and the processor time spent outside the kernel.
func runFFmpeg(t testing.TB, input []byte, args string) (out []byte, warnings string, user time.Duration) {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("FFmpeg is not installed")
	}
	args += " " + strings.Join(ffmpeg.Passthrough(t.Context()), " ")
	cmd := exec.Command("ffmpeg", strings.Fields("-v warning -threads 1 "+args+" -")...)
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("ffmpeg %s: %v\n%s", args, err, &stderr)
	}
	return out, stderr.String(), cmd.ProcessState.UserTime()
}

const ffmpegDecodeArgs = "-flags unaligned -f h264 -i - -f rawvideo"

// x264Args encodes raw frames like pic, with further arguments.
func x264Args(pic *Picture, args string) string {
	return fmt.Sprintf("-f rawvideo -s %dx%d -r 30 -i - -c:v libx264 -threads 1 -profile:v baseline %s -f h264",
		pic.Width, pic.Height, args)
}

func x264(t testing.TB, clip []*Picture, args string) []byte {
	t.Helper()
	stream, _, _ := runFFmpeg(t, raw(clip), x264Args(clip[0], args))
	return stream
}

// raw returns the planes of pictures, one after another.
func raw(clip []*Picture) (data []byte) {
	for _, p := range clip {
		data = append(append(append(data, p.Y...), p.Cb...), p.Cr...)
	}
	return data
}

// unraw splits raw frames, each after a header of so many bytes.
func unraw(data []byte, width, height, header int) (clip []*Picture) {
	for len(data) > 0 {
		p := NewPicture(width, height)
		data = data[header:]
		for _, plane := range p.planes() {
			data = data[copy(plane, data):]
		}
		clip = append(clip, p)
	}
	return clip
}

// readClip returns up to the first 20 frames of a shared clip.
func readClip(t testing.TB, name string) []*Picture {
	t.Helper()
	header, data, _ := bytes.Cut(readShared(t, "clips/"+name+".y4m"), []byte("\n"))
	var width, height int
	if _, err := fmt.Sscanf(string(header), "YUV4MPEG2 W%d H%d", &width, &height); err != nil {
		t.Fatal(err)
	}
	clip := unraw(data, width, height, len("FRAME\n"))
	return clip[:min(len(clip), 20)]
}

// synthetic returns a textured background that drifts, with a square that
// crosses it and a little noise.
func synthetic(width, height, frames int) (clip []*Picture) {
	noise := uint32(1)
	for n := range frames {
		p := NewPicture(width, height)
		for i, plane := range p.planes() {
			w, scale := width>>subsampling[i], float64(int(1)<<subsampling[i])
			for k := range plane {
				x, y, t := float64(k%w)*scale, float64(k/w)*scale, float64(n)
				u, v := x+1.25*t, y-0.75*t
				if math.Abs(x-3*t-20) < 13 && math.Abs(y-2*t-20) < 13 {
					u, v = 2*(y-2*t), 3*(x-3*t)
				}
				noise = noise*1664525 + 1013904223
				plane[k] = byte(120 + 50*math.Sin(u/7+float64(i))*math.Cos(v/11) + 30*math.Sin(u*v/300) + float64(noise>>30))
			}
		}
		clip = append(clip, p)
	}
	return clip
}

// readAll decodes a stream as far as it goes.
func readAll(stream []byte) (clip []*Picture, err error) {
	r, err := NewReader(bytes.NewReader(stream))
	for err == nil {
		var p *Picture
		if p, err = r.Next(); err == nil {
			clip = append(clip, p)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return clip, err
}

func decodeAll(t testing.TB, stream []byte) []*Picture {
	t.Helper()
	clip, err := readAll(stream)
	if err != nil {
		t.Fatal(err)
	}
	return clip
}

// A gof is a stream as a container would hold it.
type gof struct {
	parameterSets [][]byte
	frames        [][][]byte
}

// split cuts a stream whose slices are in order.
func split(stream []byte) (g gof) {
	s := newScanner(bytes.NewReader(stream))
	for nal, err := s.Next(); err == nil; nal, err = s.Next() {
		nal = bytes.Clone(nal)
		switch {
		case nalType(nal) == nalSPS || nalType(nal) == nalPPS:
			g.parameterSets = append(g.parameterSets, nal)
		case !isSlice(nal):
		case g.frames == nil || len(nal) > 1 && nal[1]&0x80 != 0: // first_mb_in_slice is 0
			g.frames = append(g.frames, [][]byte{nal})
		default:
			g.frames[len(g.frames)-1] = append(g.frames[len(g.frames)-1], nal)
		}
	}
	return g
}

func (g gof) annexB() []byte {
	stream := AppendAnnexB(nil, g.parameterSets...)
	for _, nals := range g.frames {
		stream = AppendAnnexB(stream, nals...)
	}
	return stream
}

// without returns the GOF less the slices that lose picks.
func (g gof) without(lose func(frame, slice int) bool) gof {
	kept := gof{g.parameterSets, make([][][]byte, len(g.frames))}
	for i, nals := range g.frames {
		for j, nal := range nals {
			if !lose(i, j) {
				kept.frames[i] = append(kept.frames[i], nal)
			}
		}
	}
	return kept
}

func (g gof) decode(t testing.TB, previous func() *Picture) (clip []*Picture) {
	t.Helper()
	d, err := NewDecoder(g.parameterSets, previous)
	if err != nil {
		t.Fatal(err)
	}
	for _, nals := range g.frames {
		clip = append(clip, d.Decode(nals))
	}
	return clip
}

// psnr is of the mean squared luma error over all frames.
func psnr(a, b []*Picture) float64 {
	total := 0
	for i := range a {
		for k, v := range a[i].Y {
			d := int(v) - int(b[i].Y[k])
			total += d * d
		}
	}
	return 10 * math.Log10(255*255*float64(len(a)*len(a[0].Y))/float64(total))
}

func countDamage(clip []*Picture) (count [Lost + 1]int) {
	for _, p := range clip {
		for _, mb := range p.Macroblocks {
			count[mb.Damage]++
		}
	}
	return count
}
