// Package rendition makes copies of a clip with other codecs, through FFmpeg. They
// serve as side information that the Wyner-Ziv encoder has not seen.
package rendition

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// A Codec is an encoder in FFmpeg, at about its usual settings.
type Codec struct {
	Name    string
	encoder string
	options string
	// Its rate factor goes up to worst. Typical clips have 35 dB at usual, and lose a decibel for each perDecibel more.
	worst, usual, perDecibel float64
}

// The codecs. Each runs on one thread, so that its output is the same on every machine.
var (
	X264 = Codec{"x264 High", "libx264", "-preset medium -tune psnr -f h264", 51, 28, 1.6}
	X265 = Codec{"x265", "libx265", "-preset fast -tune psnr -x265-params log-level=error:pools=none:frame-threads=1 -f hevc", 51, 28, 1.6}
	VP9  = Codec{"VP9", "libvpx-vp9", "-b:v 0 -cpu-used 4 -f ivf", 63, 48, 4}
	AV1  = Codec{"AV1", "libaom-av1", "-b:v 0 -cpu-used 8 -f ivf", 63, 50, 4}

	Codecs = []Codec{X264, X265, VP9, AV1}
)

// Check returns nil if FFmpeg is there and has the codec.
func (c Codec) Check(ctx context.Context) error { return ffmpeg.CheckEncoder(ctx, c.encoder) }

// A Copy is a clip, coded and decoded.
type Copy struct {
	Frames []*yuv.Frame
	PSNR   float64 // of luma
}

// Near returns a copy whose PSNR is roughly as given, from one encode.
func (c Codec) Near(ctx context.Context, source []*yuv.Frame, psnr float64) (Copy, error) {
	return c.transcode(ctx, source, c.clamp(c.usual+(35-psnr)*c.perDecibel))
}

// AtLeast returns the worst copy that it can find whose PSNR is at least as given. If there is
// none, as for a lossless clip, it returns the best.
func (c Codec) AtLeast(ctx context.Context, source []*yuv.Frame, psnr float64) (best Copy, _ error) {
	const maxEncodes, closeEnough = 6, 0.3
	var tried []float64
	factor := c.clamp(c.usual + (35-psnr)*c.perDecibel)
	for len(tried) < maxEncodes && !slices.Contains(tried, factor) {
		made, err := c.transcode(ctx, source, factor)
		if err != nil {
			return best, err
		}
		closer := made.PSNR >= psnr && made.PSNR < best.PSNR
		if best.Frames == nil || closer || best.PSNR < psnr && made.PSNR > best.PSNR {
			best = made
		}
		if psnr <= best.PSNR && best.PSNR < psnr+closeEnough {
			break
		}
		tried = append(tried, factor)
		move := (min(made.PSNR, 100) - psnr - closeEnough/2) * c.perDecibel
		factor = c.clamp(factor + math.Copysign(max(math.Abs(move), c.finestMove()), move))
	}
	return best, nil
}

// finestMove is the resolution of the rate factor: x264 and x265 take fractions, and the others do not.
func (c Codec) finestMove() float64 {
	if strings.HasPrefix(c.encoder, "libx") {
		return 0.125
	}
	return 1
}

func (c Codec) clamp(factor float64) float64 {
	return max(1, min(c.worst, math.Round(factor/c.finestMove())*c.finestMove()))
}

// transcode goes through 8-bit 4:2:0 of even size, which every codec takes.
func (c Codec) transcode(ctx context.Context, source []*yuv.Frame, factor float64) (Copy, error) {
	own := source[0].Format
	format := yuv.Format{Width: (own.Width + 1) &^ 1, Height: (own.Height + 1) &^ 1, Depth: 8}
	var raw bytes.Buffer
	w := yuv.NewRawWriter(&raw, format)
	for _, f := range source {
		if err := w.Write(baselayer.Convert(f, format)); err != nil {
			return Copy{}, err
		}
	}
	args := fmt.Sprintf("-f rawvideo -pix_fmt yuv420p -s %dx%d -framerate 30 -i pipe:0 -threads 1 -c:v %s -crf %s %s pipe:1",
		format.Width, format.Height, c.encoder, strconv.FormatFloat(factor, 'f', -1, 64), c.options)
	coded, err := ffmpeg.Run(ctx, &raw, strings.Fields(args)...)
	if err != nil {
		return Copy{}, fmt.Errorf("encoding with %s: %w", c.Name, err)
	}
	decoded, err := ffmpeg.Run(ctx, bytes.NewReader(coded), strings.Fields("-threads 1 -r 30 -i pipe:0 -f rawvideo -pix_fmt yuv420p pipe:1")...)
	if err != nil {
		return Copy{}, fmt.Errorf("decoding %s: %w", c.Name, err)
	}
	if len(decoded) != len(source)*format.RawSize() {
		return Copy{}, fmt.Errorf("%s gave %d frames for %d", c.Name, len(decoded)/format.RawSize(), len(source))
	}
	r, err := yuv.NewRawReader(bytes.NewReader(decoded), yuv.Header{Format: format, Rate: yuv.Rate{Num: 30, Den: 1}}, yuv.Planar)
	if err != nil {
		return Copy{}, err
	}
	frames, err := yuv.ReadFrames(r, len(source))
	var quality yuv.PSNR
	for i, f := range frames {
		frames[i] = baselayer.Convert(f, own)
		quality.Add(source[i], frames[i])
	}
	return Copy{frames, quality.Plane(0)}, err
}
