package h264

import (
	"bytes"
	"crypto/sha1"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu"
)

// encode fills in the size, and 30 frames a second unless o has a rate.
func encode(t testing.TB, clip []*Picture, o Options) (g gof, recon []*Picture) {
	t.Helper()
	o.Width, o.Height = clip[0].Width, clip[0].Height
	if o.FrameRate == (Ratio{}) {
		o.FrameRate = Ratio{30, 1}
	}
	sets, frames, err := EncodeGOF(clip, o)
	if err != nil {
		t.Fatal(err)
	}
	g.parameterSets = sets
	for _, f := range frames {
		g.frames, recon = append(g.frames, f.NALs), append(recon, f.Picture)
	}
	return g, recon
}

func checkFFmpeg(t *testing.T, stream []byte, recon []*Picture) {
	t.Helper()
	if got, warnings, _ := runFFmpeg(t, stream, ffmpegDecodeArgs); warnings != "" || !bytes.Equal(got, raw(recon)) {
		t.Errorf("FFmpeg's pictures differ from the reconstruction, or it warns: %s", warnings)
	}
}

// harsh returns noise in black and white, in squares that grow from frame to frame.
func harsh(width, height, frames int) (clip []*Picture) {
	for n := range frames {
		p := NewPicture(width, height)
		for i, plane := range p.planes() {
			w := width >> subsampling[i]
			for k := range plane {
				plane[k] = -byte(rand.NewPCG(uint64(k%w>>n), uint64(k/w>>n<<8+n)).Uint64() & 1)
			}
		}
		clip = append(clip, p)
	}
	return clip
}

func TestEncoderMatchesDecoders(t *testing.T) {
	moving, noise := synthetic(130, 70, 8), harsh(64, 48, 6)
	for name, c := range map[string]struct {
		clip []*Picture
		Options
	}{
		"finest":            {moving, Options{QP: 0}},
		"coarsest":          {moving, Options{QP: 51}},
		"slices":            {moving, Options{QP: 22, SliceBytes: 200}},
		"smallest slices":   {synthetic(64, 64, 8), Options{QP: 10, SliceBytes: MinSliceBytes, IDRID: 65535}},
		"two references":    {moving, Options{QP: 26, Refs: 2}},
		"four references":   {moving, Options{QP: 20, Refs: 4}},
		"rate":              {moving, Options{Rate: 100_000}},
		"raw samples":       {noise, Options{QP: 0}},
		"noise":             {noise, Options{QP: 30}},
		"coarse noise":      {noise, Options{QP: 51}},
		"noise in slices":   {noise, Options{QP: 30, SliceBytes: MinSliceBytes}},
		"frame number wrap": {synthetic(2, 2, 300), Options{QP: 20, Refs: 2}},
	} {
		t.Run(name, func(t *testing.T) {
			g, recon := encode(t, c.clip, c.Options)
			for i, nals := range g.frames {
				for _, nal := range nals {
					if c.SliceBytes > 0 && len(nal) > c.SliceBytes {
						t.Errorf("frame %d has a slice of %d bytes", i, len(nal))
					}
				}
			}
			if !reflect.DeepEqual(g.decode(t, nil), recon) || !reflect.DeepEqual(decodeAll(t, g.annexB()), recon) {
				t.Error("the decoder's pictures differ from the reconstruction")
			}
			checkFFmpeg(t, g.annexB(), recon)
		})
	}
}

func TestFFmpegDecodesRealVideo(t *testing.T) {
	for name, o := range map[string]Options{"scene_cut": {QP: 32, SliceBytes: 200}, "football": {Rate: 900_000, Refs: 2}} {
		t.Run(name, func(t *testing.T) {
			g, recon := encode(t, readClip(t, name), o)
			checkFFmpeg(t, g.annexB(), recon)
		})
	}
}

func TestQualityFollowsQP(t *testing.T) {
	clip := synthetic(96, 64, 4)
	for qp, least := range map[int]float64{0: 58, 24: 39, 40: 27} {
		_, recon := encode(t, clip, Options{QP: qp})
		if got := psnr(clip, recon); got < least {
			t.Errorf("QP %d gives %.1f dB, want at least %v", qp, got, least)
		}
		if i, p := recon[0].MacroblockAt(0, 0), recon[1].MacroblockAt(95, 63); int(i.QP) != max(qp-3, 0) || !i.Intra || int(p.QP) != qp {
			t.Errorf("QP %d gives macroblocks %+v and %+v", qp, i, p)
		}
	}
}

func TestEncoderIsTheSameAtEveryLevel(t *testing.T) {
	sums := map[[sha1.Size]byte]bool{}
	for _, level := range cpu.Levels() {
		restore := cpu.Use(level)
		g, _ := encode(t, synthetic(96, 64, 6), Options{Rate: 150_000, SliceBytes: 300})
		sums[sha1.Sum(g.annexB())] = true
		restore()
	}
	if len(sums) != 1 {
		t.Errorf("%d different streams, want 1", len(sums))
	}
}

func TestJoinedGOFs(t *testing.T) {
	format := Format{Width: 48, Height: 34, FrameRate: Ratio{30000, 1001}, Aspect: Ratio{128, 117}, FullRange: true, Colour: Colour{9, 18, 9}}
	var stream []byte
	var want []*Picture
	for id, frames := range []int{1, 1, 3, 2} {
		g, recon := encode(t, synthetic(48, 34, frames), Options{Format: format, QP: 20 + id, IDRID: id})
		stream, want = append(stream, g.annexB()...), append(want, recon...)
	}
	if got, err := NewReader(bytes.NewReader(stream)); err != nil || got.Format() != format {
		t.Errorf("NewReader = %+v, %v; want %+v", got, err, format)
	}
	if !reflect.DeepEqual(decodeAll(t, stream), want) {
		t.Error("the pictures differ from the reconstruction")
	}
	checkFFmpeg(t, stream, want)
}

func TestRateIsMet(t *testing.T) {
	for _, frames := range []int{1, 5, 20} {
		for _, rate := range []int{150_000, 600_000} {
			t.Run(fmt.Sprint(frames, " frames at ", rate), func(t *testing.T) {
				g, _ := encode(t, synthetic(128, 96, frames), Options{Rate: rate})
				if got := 8 * len(g.annexB()) * 30 / frames; abs(got-rate) > rate/(8+frames/2) {
					t.Errorf("rate %d", got)
				}
			})
		}
	}
}

func TestRateIsMetFrameByFrame(t *testing.T) {
	const rate, frames = 300_000, 15
	e, err := NewEncoder(Options{Format: Format{Width: 128, Height: 96, FrameRate: Ratio{frames, 1}}, Rate: rate, Frames: frames})
	if err != nil {
		t.Fatal(err)
	}
	bits := nalBits(e.ParameterSets())
	for _, pic := range synthetic(128, 96, frames) {
		frame, err := e.Encode(pic)
		if err != nil {
			t.Fatal(err)
		}
		bits += nalBits(frame.NALs)
	}
	if abs(int(bits)-rate) > rate/30 {
		t.Errorf("%d bits in a second, want %d", bits, rate)
	}
}

func TestEncoderRefusesBadInput(t *testing.T) {
	good := Format{Width: 16, Height: 16}
	for _, o := range []Options{
		{}, {Format: Format{Width: 15, Height: 16}}, {Format: Format{Width: 8192, Height: 8192}},
		{Format: good, QP: 52}, {Format: good, Rate: 1000, Frames: 5}, {Format: good, SliceBytes: 8},
		{Format: good, IDRID: -1}, {Format: good, Refs: 17},
	} {
		if _, err := NewEncoder(o); err == nil {
			t.Errorf("%+v is accepted", o)
		}
	}
	for _, pic := range []*Picture{nil, NewPicture(16, 18), {Width: 16, Height: 16}} {
		if _, _, err := EncodeGOF([]*Picture{pic}, Options{Format: good}); err == nil || errors.Is(err, ErrCorrupt) {
			t.Errorf("a bad picture gives error %v", err)
		}
	}
}
