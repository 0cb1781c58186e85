package cli

import (
	"fmt"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/yuv"
)

// A Meter measures decoded frames against a reference.
type Meter struct {
	reference baselayer.Aligned
	frames    []yuv.PSNR
	ssim      []float64
}

// NewMeter returns a meter for a video that begins at frame start of reference.
func NewMeter(reference yuv.Source, format yuv.Format, start int) (*Meter, error) {
	m := &Meter{reference: baselayer.Aligned{Role: "reference", Source: reference}}
	if have := reference.Header().Format; have != format {
		return nil, fmt.Errorf("%v is %v, but the video is %v; give the encoder's own input", &m.reference, have, format)
	}
	return m, m.reference.Skip(start)
}

// Add measures the next frame.
func (m *Meter) Add(f *yuv.Frame) error {
	original, err := m.reference.Next(1, f.Format)
	if err != nil {
		return err
	}
	m.frames = append(m.frames, yuv.Compare(original[0], f))
	var ssim yuv.SSIM
	ssim.Add(original[0], f)
	m.ssim = append(m.ssim, ssim.Mean())
	return nil
}

// Finish puts the measures in q. If the video is the whole of its source, the
// reference must end with it.
func (m *Meter) Finish(q *Quality, whole bool) error {
	*q = newQuality(len(m.frames), nil, m.frames, m.ssim)
	if whole {
		return m.reference.End()
	}
	return nil
}
