package stereo

import (
	"context"
	"errors"
	"math"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A Job is a GOF to code. Its methods are called inside Pool.Do.
type Job struct {
	Frames   []*yuv.Frame
	Settings baselayer.Settings // but for the QPs
	Pool     *par.Pool
}

// A Coded is one encode of a Job.
type Coded struct {
	*baselayer.GOF
	Sample
	Shapes [NumLayers]Shape
}

const minQP, maxQP = 1, 51

// Encode codes each layer at its QP. Frames take turns to make up a fraction.
func (j Job) Encode(ctx context.Context, qp Triple) (*Coded, error) {
	s, owed, c := j.Settings, Triple{}, &Coded{}
	for l, q := range qp {
		c.QP[l] = min(max(q, minQP), maxQP)
	}
	s.Stereo, s.Bytes, s.FrameQP = true, 0, make([]int, len(j.Frames))
	for i := range s.FrameQP {
		l := layout.ViewLayer(i)
		owed[l] += c.QP[l]
		s.FrameQP[i] = int(math.Round(owed[l]))
		owed[l] -= float64(s.FrameQP[i])
	}
	var err error
	if c.GOF, err = (baselayer.Builtin{}).Encode(ctx, j.Frames, s); err != nil {
		return nil, err
	}
	decoded, err := baselayer.Decode(c.GOF, j.Frames[0].Format)
	if err != nil {
		return nil, err
	}
	c.Distortion, c.Shapes = distortion(j.Frames, decoded), Shapes(c.Frames)
	for l, shape := range c.Shapes {
		c.Rate[l] = float64(shape.Bytes)
	}
	return c, nil
}

// Shapes returns the packets of each layer, given each frame's slices.
func Shapes(frames [][][]byte) (shapes [NumLayers]Shape) {
	const lengthField = 2 // with which a slice becomes a symbol
	for i, slices := range frames {
		s := &shapes[layout.ViewLayer(i)]
		for _, nal := range slices {
			size := len(nal) + container.Overhead
			s.Packets, s.Bytes, s.ParitySize = s.Packets+1, s.Bytes+size, max(s.ParitySize, size+lengthField)
		}
	}
	return shapes
}

// A Model is what a first pass has found out about a Job.
type Model struct {
	Job
	Curves  Curves
	Samples []Sample // that the curves were fitted to
	Whole   Triple   // the propagation

	centre *Coded
	ladder *ladder
}

// sampleOffsets are the QPs of the samples, from the centre: two half fractions
// of a cube, which give each layer five levels and leave the three uncorrelated.
var sampleOffsets = [...]Triple{
	{5, 5, 5}, {5, -5, -5}, {-5, 5, -5}, {-5, -5, 5},
	{-2, -2, -2}, {-2, 2, 2}, {2, -2, 2}, {2, 2, -2},
}

// halvingQP is about the rise in QP that halves the rate.
const halvingQP = 5.5

// FirstPass fits the curves around the QPs that give about so many bytes.
func (j Job) FirstPass(ctx context.Context, bytes int) (*Model, error) {
	m, qp := &Model{Job: j, Whole: propagation(j.Frames)}, 32.0
	for range 3 {
		var err error
		if m.centre, err = j.Encode(ctx, Triple{qp - 4, qp, qp + 2}); err != nil {
			return nil, err
		}
		step := math.Round(halvingQP * math.Log2(m.centre.Rate.sum()/float64(max(bytes, 1))))
		qp = min(max(qp+step, minQP), maxQP)
		if math.Abs(step) < 2 {
			break
		}
	}
	m.Samples = make([]Sample, len(sampleOffsets))
	errs := make([]error, len(sampleOffsets))
	j.Pool.For(len(errs), func(i int) {
		qp := m.centre.QP
		for l, offset := range sampleOffsets[i] {
			qp[l] += offset
		}
		var c *Coded
		if c, errs[i] = j.Encode(ctx, qp); errs[i] == nil {
			m.Samples[i] = c.Sample
		}
	})
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	m.Samples = append([]Sample{m.centre.Sample}, m.Samples...)
	m.Curves, m.ladder = fit(m.Samples), newLadder(m.centre.QP, m.Samples)
	return m, nil
}
