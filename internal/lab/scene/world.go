package scene

import "github.com/wz-codec/wz/yuv"

// A colour is 12-bit YCbCr.
type colour struct{ y, cb, cr int }

func rgb(r, g, b int) colour {
	return colour{(66*r+129*g+25*b)/16 + 256, (112*b-38*r-74*g)/16 + 2048, (112*r-94*g-18*b)/16 + 2048}
}

func (c colour) mix(d colour, weight int) colour {
	weight = clamp(weight)
	return colour{lerp(c.y, d.y, weight), lerp(c.cb, d.cb, weight), lerp(c.cr, d.cr, weight)}
}

func (c colour) lit(by int) colour { return colour{c.y + by, c.cb, c.cr} }

// Heights in the picture, which is 288*one high whatever its size in pixels.
const (
	pictureHeight = 288 * one
	ridgeLine     = 100 * one
	treeLine      = 152 * one
	meadowLine    = 188 * one
	roadLine      = 226 * one
	roadWidth     = 11 * one
)

// A world is the scene at one instant.
type world struct {
	seed      uint32
	t         int
	pixel     int // the length of a pixel
	width     int
	pan, tilt int
	balloons  [3]balloon
}

type balloon struct {
	x, y, radius int
	paint        colour
}

func newWorld(format yuv.Format, t int, seed uint32) *world {
	w := &world{seed: seed, t: t, pixel: max(pictureHeight/format.Height, 1)}
	w.width = format.Width * w.pixel
	w.pan = 330*t + 2*noise(t, 0, 3, seed)
	w.tilt = 3 * noise(t, 1<<10, 4, seed)
	for i, paint := range [...]colour{rgb(40, 80, 170), rgb(235, 170, 30), rgb(200, 45, 40)} {
		r := hash(i, 0, seed)
		w.balloons[i] = balloon{
			x:      w.travel(w.width*(2+5*i+int(r&1))/16, 90-110*i),
			y:      (45+22*i+int(r>>8&15))*one + 14*noise(t, i<<10, 5, seed+1),
			radius: (13 + 9*i) * one,
			paint:  paint,
		}
	}
	return w
}

// travel returns where an object is that leaves by one side and returns by the other.
func (w *world) travel(start, speed int) int {
	const margin = 60 * one
	span := w.width + 2*margin
	return ((start+margin+speed*w.t)%span+span)%span - margin
}

// cover returns how much of a pixel lies in a shape, given how deep its centre does.
func (w *world) cover(depth int) int { return clamp(one/2 + depth*one*2/(3*w.pixel)) }

func (w *world) at(x, y int) colour {
	y += w.tilt
	c := w.landscape(x, y)
	for _, b := range w.balloons {
		c = w.balloon(c, b, x-b.x, y-b.y)
	}
	return w.van(c, x-w.travel(w.width/5, 520), y-roadLine)
}

// landscape paints from front to back, and stops once the pixel is covered.
// Farther parts move less as the camera pans.
func (w *world) landscape(x, y int) colour {
	parts := [...]struct {
		line, relief, scale, parallax int
		paint                         func(w *world, x, y int) colour
	}{
		{meadowLine, 4, 14, 8, (*world).meadow},
		{treeLine, 9, 12, 5, (*world).forest},
		{ridgeLine, 30, 14, 2, (*world).mountain},
	}
	var c colour
	covered := 0
	for i, p := range parts {
		px, depth := x+w.pan*p.parallax/8, y-p.line
		if max(depth, -depth) < 3*p.relief*one {
			depth += p.relief * w.fractal(px, 0, p.scale, 135, uint32(i))
		}
		if cover := w.cover(depth); cover > 0 {
			c = p.paint(w, px, y).mix(c, covered)
			if covered = lerp(covered, one, cover); covered == one {
				return c
			}
		}
	}
	return w.sky(x+w.pan/8+40*w.t, y).mix(c, covered)
}

func (w *world) sky(x, y int) colour {
	cloud := w.fractal(x/2, y, 13, 140, 4)
	return rgb(80, 135, 215).mix(rgb(190, 210, 232), y/130).mix(rgb(245, 243, 240).lit(-cloud), cloud+20)
}

func (w *world) mountain(x, y int) colour {
	rock := w.fractal(x+y/2, y*2/3, 12, 190, 5)
	snow := (ridgeLine+2*one-y)/14 + rock
	return rgb(105, 110, 125).mix(rgb(225, 228, 238), 2*snow).lit(rock*3/2).mix(rgb(150, 170, 195), (y-ridgeLine)/110)
}

func (w *world) forest(x, y int) colour {
	autumn := noise(x, y, 12, w.seed+6)
	return rgb(42, 74, 40).mix(rgb(125, 105, 45), autumn).lit(w.fractal(x, y*2/3, 11, 220, 7) * 5 / 4)
}

func (w *world) meadow(x, y int) colour {
	x += w.pan * (y - meadowLine) / (160 * one)
	grass := w.fractal(x, y*3/4, 10, 240, 8)
	c := rgb(84, 125, 50).mix(rgb(165, 155, 80), 90+noise(x/3, y, 12, w.seed+9)/2).lit(grass * (y - 150*one) / (110 * one))
	off := max(y-roadLine, roadLine-y)
	return c.mix(rgb(140, 130, 118).lit(grass/3), w.cover(roadWidth-off+grass))
}

func (w *world) balloon(behind colour, b balloon, x, y int) colour {
	r, side := b.radius, max(x, -x)
	if side > r+w.pixel || max(y, -y) > 2*r {
		return behind
	}
	basket := min(r/7-side, y-r*3/2, r*7/4-y)
	behind = behind.mix(rgb(90, 60, 35), w.cover(basket))
	if y > 0 { // the envelope narrows to its mouth
		x, y = x+x*y/r*y/(2*r), y*3/4
	}
	inside := (r*r - x*x - y*y) / (2 * r)
	gore := x * 5 * one / max(r-y*y/(2*r)-x*x/(5*r), 1) / 2
	stripe := (max(gore&(one-1), one-gore&(one-1))-one*3/4)*8 + one/2
	return behind.mix(b.paint.mix(rgb(235, 228, 210), stripe).lit(-(2*x+y)*220/r-100), w.cover(inside))
}

func (w *world) van(c colour, x, y int) colour {
	if max(x, -x) > 40*one || max(y, -y) > 30*one {
		return c
	}
	box := func(left, top, right, bottom int) int {
		return w.cover(min(x-left*one, right*one-x, y-top*one, bottom*one-y, (right*one-x)+(y+12*one)*2/3))
	}
	c = c.mix(c.lit(-700), box(-29, 2, 31, 7))
	c = c.mix(rgb(60, 150, 160).mix(rgb(230, 230, 222), w.cover(-y-10*one)).lit(-y/16-200), box(-28, -23, 30, 1))
	for _, left := range [...]int{-24, -9, 6} {
		c = c.mix(rgb(45, 58, 72).lit(-y/12-300), box(left, -20, left+12, -12))
	}
	for _, axle := range [...]int{-16 * one, 17 * one} {
		squared := ((x-axle)*(x-axle) + y*y) / one
		c = c.mix(rgb(28, 28, 30), w.cover((36*one-squared)/12)).mix(rgb(190, 190, 190), w.cover((6*one-squared)/5))
	}
	return c
}
