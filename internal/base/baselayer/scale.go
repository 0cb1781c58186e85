package baselayer

import "github.com/wz-codec/wz/yuv"

// Scale returns f in a format of any size. Like Convert, it gives the same result on every CPU.
func Scale(f *yuv.Frame, to yuv.Format) *yuv.Frame {
	out := yuv.NewFrame(to)
	for i, dst := range out.Planes {
		if i < len(f.Planes) {
			widen(f.Planes[i], f.Format.Depth).scale(dst.Width).scale(dst.Height).narrow(dst, to.Depth)
		} else {
			makeNeutral(dst, to.Depth)
		}
	}
	return out
}

// scale changes the width and transposes, so that two calls filter both directions.
func (g grid) scale(width int) grid {
	out := grid{g.height, width, make([]int32, g.height*width)}
	for x := range width {
		first, taps := cubicTaps(x, g.width, width)
		for y := range g.height {
			out.pix[x*out.width+y] = filter(g.pix[y*g.width:][:g.width], first, taps)
		}
	}
	return out
}

// cubicTaps returns the Catmull-Rom filter, in 256ths, that makes sample x of a row of length
// to from one of length from. To scale down it is stretched, so that nothing aliases.
func cubicTaps(x, from, to int) (first int, taps []int32) {
	const one = 1 << 12
	centre := int64(2*x+1)*int64(from)*one/int64(2*to) - one/2
	stretch := max(one, int64(from)*one/int64(to))
	first = int((centre-2*stretch)>>12) + 1
	var weights []int64
	total := int64(0)
	for at := int64(first) * one; at < centre+2*stretch; at += one {
		t := max(at-centre, centre-at) * one / stretch
		weight := ((3*t-5*one)*t/one*t)/one + 2*one
		if t > one {
			weight = (((5*one-t)*t/one-8*one)*t)/one + 4*one
		}
		weights, total = append(weights, weight), total+weight
	}
	// Rounding the running sum makes the taps add up exactly.
	var sum, given int64
	for _, weight := range weights {
		sum += weight
		upTo := (sum*512/total + 1) >> 1
		taps, given = append(taps, int32(upTo-given)), upTo
	}
	return first, taps
}
