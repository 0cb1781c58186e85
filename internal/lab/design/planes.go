package design

import (
	"context"
	"encoding/binary"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

// planeUnits is the number of units to a nat in a plane file.
const planeUnits = 64

// Planes codes a GOF at the standard point, on the built-in base layer, and returns
// a plane file for each codeword: the decoder's LLRs, positive where they favour
// the true bit, as little-endian int16 values in 1/64 nat.
func Planes(ctx context.Context, video yuv.Header, frames []*yuv.Frame) (files [][]byte, err error) {
	const qp, sliceBytes, layers = 32, 1188, 4
	layer, err := baselayer.Builtin{}.Encode(ctx, frames, baselayer.Settings{QP: qp, SliceBytes: sliceBytes, Video: video})
	if err != nil {
		return nil, err
	}
	base, err := baselayer.Decode(layer, video.Format)
	if err != nil {
		return nil, err
	}
	coder := wyner.New(wyner.Default).Watched(func(bits []uint8, llrs []slepianwolf.LLR) {
		file := make([]byte, 0, 2*len(bits))
		for i, llr := range llrs {
			file = binary.LittleEndian.AppendUint16(file, uint16(int(llr)*(1-2*int(bits[i]))*planeUnits/slepianwolf.LLRScale))
		}
		files = append(files, file)
	})
	coded, err := coder.Encode(ctx, gof.Job{
		Source: frames, Base: base, Layers: layers, Budget: 2 * layer.Size(), WireSize: func(n int) int { return n },
	})
	if err != nil {
		return nil, err
	}
	_, err = coder.Decode(ctx, gof.Received{ // on one thread, so the files come in order
		Format: video.Format, Frames: len(frames), Layers: layers,
		SideInfo: func(i int) (gof.SideInfo, error) { return gof.SideInfo{Frame: base[i]}, nil },
		Unit:     func(layer, i int) []byte { return coded.Layers[layer][i] },
	}, func(*yuv.Frame) error { return nil })
	return files, err
}
