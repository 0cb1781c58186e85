package trial

import (
	"context"
	"image"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/cli/output"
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

// Still shows a frame of a video, and how far its luma is from the original's.
func Still(caption string, video yuv.Header, f, original *yuv.Frame) finding.Still {
	luma := yuv.Format{Width: f.Format.Width, Height: f.Format.Height, Chroma: yuv.Grey, Depth: 8}
	got, want := baselayer.Convert(f, luma).Planes[0].Pix, baselayer.Convert(original, luma).Planes[0].Pix
	errors := image.NewGray(image.Rect(0, 0, luma.Width, luma.Height))
	for i, y := range got {
		miss := int(max(y, want[i]) - min(y, want[i]))
		errors.Pix[i] = uint8(255 - min(miss*255/FullError, 255))
	}
	return finding.Still{Caption: caption, Picture: output.Picture(f, video, false), Error: errors}
}
