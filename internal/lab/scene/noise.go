package scene

// one is the fixed-point unit of lengths, weights and noise.
const one = 256

func hash(x, y int, seed uint32) uint32 {
	h := uint32(x)*0x85ebca6b + uint32(y)*0xc2b2ae35 + seed*0x27d4eb2f
	h = (h ^ h>>15) * 0x2c1b3c6d
	h = (h ^ h>>12) * 0x297a2d39
	return h ^ h>>15
}

func lerp(a, b, weight int) int { return a + (b-a)*weight>>8 }

func clamp(weight int) int { return min(max(weight, 0), one) }

// noise is smooth value noise within ±one, on a lattice 2^scale apart.
func noise(x, y, scale int, seed uint32) int {
	ease := func(v int) int {
		f := v << 8 >> scale & (one - 1)
		return f * f * (3*one - 2*f) >> 16
	}
	corner := func(dx, dy int) int { return int(hash(x>>scale+dx, y>>scale+dy, seed)>>23) - one }
	wx := ease(x)
	return lerp(lerp(corner(0, 0), corner(1, 0), wx), lerp(corner(0, 1), corner(1, 1), wx), ease(y))
}

// fractal sums octaves of noise from scale down to the size of a pixel. Each is
// weaker by roughness, and turned so that the lattices do not show.
func (w *world) fractal(x, y, scale, roughness int, kind uint32) int {
	sum := 0
	for weight := one; weight > 12 && 1<<scale > w.pixel; scale, weight = scale-1, weight*roughness/one {
		sum += noise(x, y, scale, w.seed*64+kind+uint32(scale)<<20) * weight
		x, y = (205*x+154*y)>>8, (205*y-154*x)>>8
	}
	return sum >> 8
}
