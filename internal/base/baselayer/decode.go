package baselayer

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A Decoder decodes one GOF frame by frame, and conceals whatever is missing.
type Decoder struct {
	h264   *h264.Decoder
	source yuv.Format
}

// NewDecoder returns a decoder of g, whose Frames it does not need, into the source's
// format. If part of the first frame is lost it calls previous, for the frame before it or nil.
func NewDecoder(g *GOF, source yuv.Format, previous func() *yuv.Frame) (*Decoder, error) {
	base := baseFormat(source)
	d, err := h264.NewDecoder(g.Params, func() *h264.Picture {
		if f := previous(); f != nil && f.Format == source {
			return toPicture(f)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("base layer: %w", err)
	}
	if f := d.Format(); f.Width != base.Width || f.Height != base.Height {
		return nil, fmt.Errorf("base layer: %w: it is %dx%d, but the video is %v", h264.ErrCorrupt, f.Width, f.Height, source)
	}
	d.Stereo = g.Stereo
	return &Decoder{h264: d, source: source}, nil
}

// Decode returns the next frame, given those of its slices that arrived.
func (d *Decoder) Decode(nals [][]byte) gof.SideInfo {
	p := d.h264.Decode(nals)
	return gof.SideInfo{Frame: Convert(fromPicture(p), d.source), Damage: damageOf(p)}
}

// Skip is Decode for a frame that only later ones need.
func (d *Decoder) Skip(nals [][]byte) { d.h264.Decode(nals) }

// Decode returns the frames of g in the source's format.
func Decode(g *GOF, source yuv.Format) ([]*yuv.Frame, error) {
	frames, _, err := DecodeWithMotion(g, source)
	return frames, err
}

// DecodeWithMotion also returns the vectors that g was coded with. Those of stereo, of which some point across, are left out.
func DecodeWithMotion(g *GOF, source yuv.Format) (frames []*yuv.Frame, motion []gof.Motion, _ error) {
	d, err := NewDecoder(g, source, func() *yuv.Frame { return nil })
	if err != nil {
		return nil, nil, err
	}
	for _, nals := range g.Frames {
		p := d.h264.Decode(nals)
		frames = append(frames, Convert(fromPicture(p), source))
		if !g.Stereo {
			motion = append(motion, motionOf(p))
		}
	}
	return frames, motion, nil
}

func motionOf(p *h264.Picture) gof.Motion {
	const side = gof.MotionBlock
	m := gof.Motion{Cols: (p.Width + side - 1) / side}
	m.Vectors = make([][2]int16, 0, m.Cols*(p.Height/side+1))
	for y := 0; y < p.Height; y += side {
		for x := 0; x < p.Width; x += side {
			m.Vectors = append(m.Vectors, p.MacroblockAt(x, y).Velocity[(y+p.CropTop)/side%2*2+(x+p.CropLeft)/side%2])
		}
	}
	return m
}

func fromPicture(p *h264.Picture) *yuv.Frame {
	f := yuv.NewFrame(yuv.Format{Width: p.Width, Height: p.Height, Chroma: yuv.C420, Depth: 8})
	for i, src := range [...][]byte{p.Y, p.Cb, p.Cr} {
		dst := f.Planes[i].Pix[:len(src)]
		for j, v := range src {
			dst[j] = uint16(v)
		}
	}
	return f
}

func toPicture(f *yuv.Frame) *h264.Picture {
	f = Convert(f, baseFormat(f.Format))
	p := h264.NewPicture(f.Format.Width, f.Format.Height)
	for i, dst := range [...][]byte{p.Y, p.Cb, p.Cr} {
		for j, v := range f.Planes[i].Pix[:len(dst)] {
			dst[j] = byte(v)
		}
	}
	return p
}

var damages = [...]gof.Damage{h264.Clean: gof.Clean, h264.Tainted: gof.Tainted, h264.Lost: gof.Lost}

func damageOf(p *h264.Picture) []gof.Damage {
	var damage []gof.Damage
	for y := 0; y < p.Height; y += gof.Macroblock {
		for x := 0; x < p.Width; x += gof.Macroblock {
			damage = append(damage, damages[p.MacroblockAt(x, y).Damage])
		}
	}
	return damage
}

// DecodeDamaged decodes g with each of its slices lost at random, with the given chance.
func DecodeDamaged(g *GOF, source yuv.Format, loss float64, seed uint64) ([]gof.SideInfo, error) {
	d, err := NewDecoder(g, source, func() *yuv.Frame { return nil })
	if err != nil {
		return nil, err
	}
	const resolution = 1 << 20
	random := rng.Source(seed)
	isLost := func([]byte) bool { return random.IntN(resolution) < int(loss*resolution) }
	frames := make([]gof.SideInfo, len(g.Frames))
	for i, nals := range g.Frames {
		frames[i] = d.Decode(slices.DeleteFunc(slices.Clone(nals), isLost))
	}
	return frames, nil
}
