package blind

import (
	"bytes"
	"context"
	"errors"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

type decoder struct {
	Conditions
	plan
	bench  *trial.Bench
	models [len(codedBands)]*model
}

func newDecoder(bench *trial.Bench, c Conditions, p plan) *decoder {
	d := &decoder{Conditions: c, plan: p, bench: bench}
	for b := range d.models {
		d.models[b] = newModel(c.step(), p.Noise[b])
	}
	return d
}

// decode takes each band down to its first plane that is missing or fails. The source
// only tells whether a plane came out right, as a checksum would. The report counts
// the planes that were sent, and as failed those that were not decoded.
func (d *decoder) decode(ctx context.Context, arrived, sent trial.Stream, show func(int, *yuv.Frame)) (*wz.Report, error) {
	frames, err := d.Concealment.baseLayer(ctx, d.bench, arrived, sent)
	if err != nil {
		return nil, err
	}
	syndromes, report := d.syndromes(arrived), &wz.Report{}
	source, side := newSpectrum(d.bench.Frames), newSpectrum(frames)
	var coder slepianwolf.Coder
	for b, m := range d.models {
		x, y := source.band(b), side.band(b)
		known, out := 0, make([]uint8, len(x))
		for ; known < len(syndromes); known++ {
			if d.Ideal {
				continue
			}
			bits, llrs := m.plane(known, x, y)
			err := coder.Decode(d.Codes[known][b], llrs, syndromes[known][b], out, slepianwolf.Options{})
			if err != nil && !errors.Is(err, slepianwolf.ErrNotDecoded) {
				return nil, err
			}
			if !Decoded(out, bits) {
				break
			}
		}
		report.Planes += len(d.Codes)
		report.FailedPlanes += len(d.Codes) - known
		m.reconstruct(known, x, y)
		side.setBand(b, y)
	}
	side.restore(frames)
	for i, f := range frames {
		show(i, f)
	}
	return report, nil
}

// Decoded reports whether a plane has so few wrong bits that the paper counts it as decoded.
func Decoded(got, want []uint8) bool {
	const errorRate = 5e-5
	wrong := 0
	for i := range want {
		wrong += int(got[i] ^ want[i])
	}
	return float64(wrong) <= errorRate*float64(len(want))
}

// syndromes returns those of each layer before the first that lost a packet (section II.E.2).
func (p plan) syndromes(arrived trial.Stream) (layers [][len(codedBands)][]byte) {
	g, err := onlyGOF(arrived)
	if err != nil { // Loss has left no header.
		return nil
	}
	for i, codes := range p.Codes[:min(len(p.Codes), len(g.Layers))] {
		data := bytes.Join(g.Layers[i], nil)
		var layer [len(codedBands)][]byte
		for b, code := range codes {
			if len(data) < code.SyndromeBytes() {
				return layers
			}
			layer[b], data = data[:code.SyndromeBytes()], data[code.SyndromeBytes():]
		}
		layers = append(layers, layer)
	}
	return layers
}
