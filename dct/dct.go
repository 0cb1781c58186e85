// Package dct is the orthonormal 4x4 discrete cosine transform, in 16-bit
// fixed point. It gives the same result on every CPU.
//
// Samples are signed and within ±[MaxSample], so video is centred on zero and
// scaled to 12 bits. Coefficients come out sorted by band, the order in which
// bit planes are coded.
package dct

// MaxSample is the greatest sample magnitude that cannot saturate. It admits
// the difference of two 12-bit pictures.
const MaxSample = 4095

// NumBands is the number of bands. Band 4v+u has vertical frequency v and
// horizontal frequency u.
const NumBands = 16

// Bands is a transformed plane.
type Bands struct {
	Cols, Rows int     // size in blocks
	Coef       []int16 // band after band, each in raster order of blocks
}

// NewBands returns zeroed bands for a plane of the given size in samples,
// rounded up to whole blocks.
func NewBands(width, height int) *Bands {
	cols, rows := (width+3)/4, (height+3)/4
	return &Bands{Cols: cols, Rows: rows, Coef: make([]int16, NumBands*cols*rows)}
}

// Band returns the coefficients of band i.
func (b *Bands) Band(i int) []int16 {
	n := b.Cols * b.Rows
	return b.Coef[i*n : (i+1)*n]
}

// run is how many blocks are transformed at a time.
const run = 128

// Forward transforms 4*dst.Rows rows of 4*dst.Cols samples, stride apart.
func Forward(dst *Bands, samples []int16, stride int) {
	var half [4 * 4 * run]int16
	n := dst.Cols * dst.Rows
	for y := range dst.Rows {
		for x := 0; x < dst.Cols; x += run {
			blocks := min(run, dst.Cols-x)
			forwardDown(half[:], 4*run, samples[4*y*stride+4*x:], stride, 4*blocks)
			for v := range 4 {
				forwardAcross(dst.Coef[4*v*n+y*dst.Cols+x:], n, half[v*4*run:], blocks)
			}
		}
	}
}

// Inverse undoes [Forward], to within rounding.
func Inverse(samples []int16, stride int, src *Bands) {
	var half [4 * 4 * run]int16
	n := src.Cols * src.Rows
	for y := range src.Rows {
		for x := 0; x < src.Cols; x += run {
			blocks := min(run, src.Cols-x)
			for v := range 4 {
				inverseAcross(half[v*4*run:], src.Coef[4*v*n+y*src.Cols+x:], n, blocks)
			}
			inverseDown(samples[4*y*stride+4*x:], stride, half[:], 4*run, 4*blocks)
		}
	}
}
