package trial

import (
	"context"
	"image"
	"image/color"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/yuv"
)

// FullError is the luma error, in 8-bit levels, at which an error map is black.
const FullError = 32

// Frame returns one decoded frame of trial i.
func (c *Case) Frame(ctx context.Context, i, frame int) (picked *yuv.Frame, err error) {
	arrived, _, _, err := c.Send(ctx, i)
	if err != nil {
		return nil, err
	}
	_, err = c.Bench.Play(ctx, arrived, func(i int, f *yuv.Frame) {
		if i == frame {
			picked = f
		}
	})
	return picked, err
}

// Still shows a frame, and how far its luma is from the original's.
func Still(caption string, f, original *yuv.Frame) finding.Still {
	full := yuv.Format{Width: f.Format.Width, Height: f.Format.Height, Chroma: yuv.C444, Depth: 8}
	planes, want := baselayer.Convert(f, full).Planes, baselayer.Convert(original, full).Planes[0].Pix
	bounds := image.Rect(0, 0, full.Width, full.Height)
	picture, errors := image.NewRGBA(bounds), image.NewGray(bounds)
	stretch := func(v uint16, from, span, to int) uint8 { // from video range to JPEG's
		return uint8(min(max((int(v)-from)*255/span+to, 0), 255))
	}
	for i, y := range planes[0].Pix {
		r, g, b := color.YCbCrToRGB(stretch(y, 16, 219, 0), stretch(planes[1].Pix[i], 128, 224, 128), stretch(planes[2].Pix[i], 128, 224, 128))
		copy(picture.Pix[4*i:], []uint8{r, g, b, 255})
		miss := int(max(y, want[i]) - min(y, want[i]))
		errors.Pix[i] = uint8(255 - min(miss*255/FullError, 255))
	}
	return finding.Still{Caption: caption, Picture: picture, Error: errors}
}
