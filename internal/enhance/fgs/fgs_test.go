package fgs

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func newJob(format yuv.Format, budget int) gof.Job { return newLongJob(format, 3, budget) }

// newLongJob makes a base layer by posterizing the source.
func newLongJob(format yuv.Format, frames, budget int) gof.Job {
	job := gof.Job{
		Source: scene.Frames(format, frames, 1), Base: scene.Frames(format, frames, 1),
		Layers: 3, Budget: budget, WireSize: func(n int) int { return n + (n+99)/100*12 },
	}
	for _, f := range job.Base {
		for _, p := range f.Planes {
			for i, v := range p.Pix {
				p.Pix[i] = v>>(format.Depth-4)<<(format.Depth-4) + 1<<(format.Depth-5)
			}
		}
	}
	return job
}

func encode(t testing.TB, c Coder, job gof.Job) *gof.Encoded {
	t.Helper()
	out, err := c.Encode(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func encodedSize(t *testing.T, c Coder, job gof.Job) (size int) {
	t.Helper()
	for _, unit := range slices.Concat(encode(t, c, job).Layers...) {
		size += job.WireSize(len(unit))
	}
	return size
}

func decode(t *testing.T, c Coder, job gof.Job, unit func(layer, i int) []byte) (frames []*yuv.Frame) {
	t.Helper()
	_, err := c.Decode(t.Context(), gof.Received{
		Format: job.Source[0].Format, Frames: len(job.Source), Layers: job.Layers, Unit: unit,
		SideInfo: func(i int) (gof.SideInfo, error) { return gof.SideInfo{Frame: job.Base[i]}, nil },
	}, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	if err != nil || len(frames) != len(job.Source) {
		t.Fatalf("%d frames, error %v", len(frames), err)
	}
	return frames
}

func psnr(a, b []*yuv.Frame) float64 {
	var p yuv.PSNR
	for i := range a {
		p.Add(a[i], b[i])
	}
	return p.Plane(0)
}

var small = yuv.Format{Width: 64, Height: 48, Depth: 8}

func TestFillsItsBudget(t *testing.T) {
	for _, c := range []Coder{{}, {Framewise: true}} {
		for _, budget := range []int{-1, 0, 10, 300, 1000, 5000} {
			if size := encodedSize(t, c, newJob(small, budget)); size > max(budget, 0) || size < budget-40 {
				t.Errorf("%+v: %d bytes for a budget of %d", c, size, budget)
			}
		}
	}
}

func TestEveryFormatBecomesNearlyLossless(t *testing.T) {
	for chroma := yuv.C420; chroma <= yuv.Grey; chroma++ {
		job := newJob(yuv.Format{Width: 1 + 9*int(chroma), Height: 19, Chroma: chroma, Depth: 8 + int(chroma)%2}, 1<<20)
		if out := encode(t, Coder{}, job); psnr(out.Frames, job.Source) < 70 {
			t.Errorf("%v: %.1f dB", job.Source[0].Format, psnr(out.Frames, job.Source))
		}
	}
}

func TestQualityRisesWithEveryCut(t *testing.T) {
	job := newJob(small, 0)
	job.Step = 3
	var c Coder
	out := encode(t, c, job)
	last := 0.0
	for cutLayer, layer := range out.Layers {
		for limit := 37; limit < len(layer[0]); limit += 101 {
			got := psnr(job.Source, decode(t, c, job, func(l, _ int) []byte {
				if l == cutLayer { // the layers above must be ignored
					return layer[0][:c.Cut(layer[0], limit)]
				}
				return out.Layers[l][0]
			}))
			if got < last {
				t.Fatalf("layer %d, %d bytes: %.3f dB after %.3f", cutLayer, limit, got, last)
			}
			last = got
		}
	}
	if base := psnr(job.Source, job.Base); last < base+8 {
		t.Errorf("%.2f dB from a base of %.2f", last, base)
	}
}

func FuzzDecode(f *testing.F) {
	job := newJob(yuv.Format{Width: 13, Height: 9, Depth: 10}, 300)
	job.Layers = 1
	f.Add(encode(f, Coder{}, job).Layers[0][0])
	f.Add(append([]byte{100, 0, 0}, bytes.Repeat([]byte{0}, 98)...))
	f.Fuzz(func(t *testing.T, unit []byte) {
		for _, frame := range decode(t, Coder{}, job, func(int, int) []byte { return unit }) {
			if peak := slices.Max(frame.Planes[0].Pix); peak > 1023 {
				t.Errorf("a 10-bit sample is %d", peak)
			}
		}
	})
}

func TestEncoderShowsWhatTheDecoderDoes(t *testing.T) {
	for _, c := range []Coder{{}, {Framewise: true}} {
		for budget := 0; budget < 12000; budget += 7 + budget/8 {
			job := newJob(yuv.Format{Width: 62, Height: 47, Depth: 8}, budget)
			out := encode(t, c, job)
			if !reflect.DeepEqual(out.Frames, decode(t, c, job, func(layer, i int) []byte { return out.Layers[layer][i] })) {
				t.Errorf("%+v, %d bytes: the frames differ", c, budget)
			}
		}
	}
}
