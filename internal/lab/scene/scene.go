// Package scene renders a natural-looking test video: balloons and a van in a
// landscape, filmed by a panning, shaking camera with a noisy sensor. It uses
// only integer arithmetic, so a seed gives the same frames on every CPU.
package scene

import "github.com/wz-codec/wz/yuv"

// Frames returns the first n frames of the scene with the given seed.
func Frames(format yuv.Format, n int, seed uint32) []*yuv.Frame {
	frames := make([]*yuv.Frame, n)
	for t := range frames {
		frames[t] = Frame(format, t, seed)
	}
	return frames
}

// Frame returns frame t of the scene with the given seed.
func Frame(format yuv.Format, t int, seed uint32) *yuv.Frame {
	w := newWorld(format, t, seed)
	f := yuv.NewFrame(format)
	shiftX, shiftY := format.Chroma.Shift()
	for y := range format.Height {
		for x := range format.Width {
			c := w.at(x*w.pixel, y*w.pixel)
			grain := hash(x, y, seed+uint32(t+1)*0x9e3779b9)
			f.Planes[0].Pix[y*format.Width+x] = expose(c.y, grain, 20, format.Depth)
			if len(f.Planes) == 1 || x&(1<<shiftX-1)|y&(1<<shiftY-1) != 0 {
				continue
			}
			i := y>>shiftY*f.Planes[1].Width + x>>shiftX
			f.Planes[1].Pix[i] = expose(c.cb, hash(1, 0, grain), 10, format.Depth)
			f.Planes[2].Pix[i] = expose(c.cr, hash(2, 0, grain), 10, format.Depth)
		}
	}
	return f
}

// expose adds nearly Gaussian noise to a 12-bit value, and scales it to depth.
func expose(v int, random uint32, deviation, depth int) uint16 {
	sum := int(random&255 + random>>8&255 + random>>16&255 + random>>24)
	v += (sum - 510) * deviation / 148
	return uint16(min(max(v, 0), 4095) >> (12 - depth))
}
