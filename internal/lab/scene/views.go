package scene

import "github.com/wz-codec/wz/yuv"

// Views makes a stereo pair of a flat scene: the clip less so many columns at its
// right, and at its left. disparity is a multiple of 4, and less than the width.
func (c Clip) Views(disparity int) (left, right Clip) {
	crop := func(from int) Clip {
		view := Clip{Name: c.Name, Header: c.Header}
		view.Header.Format.Width -= disparity
		for _, whole := range c.Frames {
			f := yuv.NewFrame(view.Header.Format)
			for i, p := range f.Planes {
				wide := whole.Planes[i]
				for y := range p.Height {
					copy(p.Pix[y*p.Width:][:p.Width], wide.Pix[y*wide.Width+from*(wide.Width-p.Width):])
				}
			}
			view.Frames = append(view.Frames, f)
		}
		return view
	}
	return crop(0), crop(1)
}
