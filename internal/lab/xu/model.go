package xu

import (
	"context"
	"math"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu/blind"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

// The paper codes DC and the first two AC bands, in four planes, at a step of 32.
var bandNames = [...]string{"DC", "AC1", "AC2"}

const (
	planes    = 4
	paperStep = 32
)

// A model is the paper's view of a clip (section II.D), open to choices that the
// codec makes by itself, such as the nesting ratio: three luma bands, each its
// side information plus stationary Gaussian noise.
type model struct {
	baseKbps float64
	bands    [len(bandNames)]band
	uncoded  float64 // the squared error in the other bands
	samples  int
}

type band struct {
	source, side []int16
	scale        int16
}

func newModel(ctx context.Context, b *trial.Bench, o wz.Options) (*model, error) {
	o.Code, o.Rate, o.PacketSize = wz.CodeNone, 0, 0
	base, err := b.Encode(o)(ctx)
	if err != nil {
		return nil, err
	}
	m := &model{baseKbps: b.Kbps(base.Size())}
	var squared [len(bandNames)]float64
	_, err = b.Play(ctx, base, func(i int, f *yuv.Frame) {
		source, side := blind.Transform(b.Frames[i]), blind.Transform(f)
		m.uncoded, m.samples = m.uncoded+squaredError(source.Coef, side.Coef), m.samples+len(source.Coef)
		for j, index := range [...]int{0, 1, 4} {
			to := &m.bands[j]
			to.source, to.side = append(to.source, source.Band(index)...), append(to.side, side.Band(index)...)
			squared[j] += squaredError(source.Band(index), side.Band(index))
		}
	})
	for j, sum := range squared {
		m.uncoded -= sum
		m.bands[j].scale = int16(sideinfo.ScaleUnit / 2 * math.Log2(max(sum/float64(len(m.bands[j].side)), 1)))
	}
	return m, err
}

func squaredError(a, b []int16) (sum float64) {
	for i := range a {
		sum += math.Pow(float64(a[i])-float64(b[i]), 2)
	}
	return sum
}

// quantizer returns that of the paper preset, with a step in 8-bit levels.
func quantizer(step, planes int) *nsq.Quantizer {
	q, _ := nsq.New(step*picture.Unit, step*picture.Unit, planes) // The experiments' steps are all in range.
	return &q
}

func (b band) density(i int) sideinfo.Density {
	return sideinfo.Density{Mean: b.side[i], Scale: b.scale, Shape: sideinfo.Gaussian}
}

// ideal returns the bytes and the PSNR of ideal Slepian-Wolf coding, down to a plane.
func (m *model) ideal(q *nsq.Quantizer, plane int) (bytes int64, psnr float64) {
	squared, length := m.uncoded, int64(0)
	for _, b := range m.bands {
		decoded := make([]int16, len(b.source))
		for i, x := range b.source {
			var n int
			decoded[i], n = b.density(i).Reconstruct(q, q.Coset(x, plane))
			length += int64(n)
		}
		squared += squaredError(b.source, decoded)
	}
	const peak = 255 * picture.Unit
	return length / sideinfo.BitUnit / 8, min(10*math.Log10(peak*peak*float64(m.samples)/squared), trial.Lossless)
}

// plane returns bit plane Bi of a band, counted from the most significant, and its LLRs given those before it.
func (b band) plane(i int) (bits []uint8, llrs []slepianwolf.LLR) {
	q := quantizer(paperStep, planes)
	for j, x := range b.source {
		llr := float64(b.density(j).LLR(q, q.Coset(x, planes-i))) / sideinfo.BitUnit * math.Ln2 * slepianwolf.LLRScale
		bits = append(bits, q.Bit(x, planes-1-i))
		llrs = append(llrs, slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, math.Round(llr)))))
	}
	return bits, llrs
}
