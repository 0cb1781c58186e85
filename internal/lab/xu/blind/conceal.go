package blind

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/lab/rbsp"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func onlyGOF(s trial.Stream) (*container.GOF, error) {
	var gofs []*container.GOF
	err := container.NewReader(bytes.NewReader(s.Data)).EachGOF(func(g *container.GOF) error {
		gofs = append(gofs, g)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(gofs) != 1 {
		return nil, errors.New("the dissertation's coder takes a stream of one GOF")
	}
	return gofs[0], nil
}

func sourceOf(s trial.Stream) trial.Source {
	return func(context.Context) (trial.Stream, error) { return s, nil }
}

// apply returns a stream that wz's decoder shows with this concealment. It has a
// made-up slice in the place of each lost one that the decoder is not to conceal.
func (c Concealment) apply(ctx context.Context, arrived, sent trial.Stream) (trial.Stream, error) {
	if _, noHeader := onlyGOF(arrived); c == Motion || noHeader != nil {
		return arrived, nil
	}
	whole, err := onlyGOF(sent)
	if err != nil {
		return arrived, err
	}
	syntax, err := parseSliceSyntax(whole.Header.Params)
	if err != nil {
		return arrived, err
	}
	across := func(samples int) int { return (samples + gof.Macroblock - 1) / gof.Macroblock }
	format := whole.Header.Video.Format
	return sourceOf(arrived).Edit(func(g *container.GOF) {
		g.Unprotect()
		for f := range whole.Base {
			if f == 0 && c == Copy {
				continue
			}
			standIn := syntax.skipped
			if f == 0 {
				standIn = syntax.grey
			}
			nals, end := slices.Clone(whole.Base[f]), across(format.Width)*across(format.Height)
			for i, nal := range slices.Backward(nals) {
				if !slices.ContainsFunc(g.Base[f], func(got []byte) bool { return bytes.Equal(got, nal) }) {
					nals[i] = standIn(nal, end)
				}
				end = rbsp.NewReader(nal).UE() // first_mb_in_slice
			}
			g.Base[f] = nals
		}
	})(ctx)
}

// baseLayer returns the concealed frames of a stream's base layer.
func (c Concealment) baseLayer(ctx context.Context, b *trial.Bench, arrived, sent trial.Stream) ([]*yuv.Frame, error) {
	concealed, err := c.apply(ctx, arrived, sent)
	if err != nil {
		return nil, err
	}
	source := sourceOf(concealed)
	if _, noHeader := onlyGOF(concealed); noHeader == nil {
		source = source.Layers(0)
	}
	video, err := b.Played(ctx, source)
	return video.Frames, err
}
