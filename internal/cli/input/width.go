package input

import "github.com/wz-codec/wz/yuv"

// A widthCheck looks for a wrong frame size that happens to divide the file's
// length. In a picture, a sample is much like the one below it; with the wrong
// width, it is more like one at some other distance.
type widthCheck struct {
	yuv.Source
	warn func() // nil once the first frame has been checked
}

func (c *widthCheck) Read() (*yuv.Frame, error) {
	f, err := c.Source.Read()
	if err == nil && c.warn != nil {
		if !rowsLineUp(f.Planes[0]) {
			c.warn()
		}
		c.warn = nil
	}
	return f, err
}

func rowsLineUp(p yuv.Plane) bool {
	const probes, nearest = 1024, 32
	farthest := min(4*p.Width, len(p.Pix)/2)
	difference := func(distance int) (sum int) {
		for i := range probes {
			at := i * 7919 % (len(p.Pix) - farthest)
			d := int(p.Pix[at]) - int(p.Pix[at+distance])
			sum += max(d, -d)
		}
		return sum
	}
	if p.Width > farthest {
		return true
	}
	below := difference(p.Width)
	for distance := nearest; distance <= farthest; distance++ {
		if 3*difference(distance) < 2*below {
			return false
		}
	}
	return true
}
