package yuv

// SSIM accumulates the structural similarity of luma over frames, on 8x8
// windows four pixels apart, as FFmpeg's ssim filter does. The zero value is
// ready to use.
type SSIM struct {
	sum     float64
	windows int64
}

// moments are sums over part of two planes.
type moments struct{ a, b, squares, product int64 }

func (m moments) plus(n moments) moments {
	return moments{m.a + n.a, m.b + n.b, m.squares + n.squares, m.product + n.product}
}

// Add compares two frames, which must have the same format.
func (s *SSIM) Add(a, b *Frame) {
	peak := float64(int(1)<<a.Format.Depth - 1)
	c1, c2 := .01*.01*peak*peak*64, .03*.03*peak*peak*64*63
	columns := a.Format.Width / 4
	above, row := make([]moments, columns), make([]moments, columns)
	for y := range a.Format.Height / 4 {
		above, row = row, above
		for x := range row {
			row[x] = blockMoments(a.Planes[0], b.Planes[0], 4*x, 4*y)
			if x == 0 || y == 0 {
				continue
			}
			m := row[x].plus(row[x-1]).plus(above[x]).plus(above[x-1])
			variance, covariance := 64*m.squares-m.a*m.a-m.b*m.b, 64*m.product-m.a*m.b
			s.sum += (float64(2*m.a*m.b) + c1) * (float64(2*covariance) + c2) /
				((float64(m.a*m.a+m.b*m.b) + c1) * (float64(variance) + c2))
			s.windows++
		}
	}
}

// Mean returns the mean over all frames, or NaN if none was at least 8x8.
func (s SSIM) Mean() float64 { return s.sum / float64(s.windows) }

func blockMoments(a, b Plane, x, y int) moments {
	var m moments
	for row := y; row < y+4; row++ {
		at := row*a.Width + x
		pa, pb := (*[4]uint16)(a.Pix[at:]), (*[4]uint16)(b.Pix[at:])
		for i := range pa {
			u, v := int64(pa[i]), int64(pb[i])
			m = m.plus(moments{u, v, u*u + v*v, u * v})
		}
	}
	return m
}
