package model1

import (
	"bytes"
	"os"
	"testing"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// What this package decodes is tested by the golden streams, in the root package.

// FuzzDecode starts from the first GOF of the smallest of them, which has four 64x48 frames.
func FuzzDecode(f *testing.F) {
	side := scene.Frames(yuv.Format{Width: 64, Height: 48, Depth: 8}, 4, 7)
	for _, name := range []string{"ldpc", "ldpc-realtime", "ldpc-paper", "raptor-paper"} {
		data, err := os.ReadFile("../../../testdata/golden/" + name + ".wz")
		if err != nil {
			f.Fatal(err)
		}
		err = container.NewReader(bytes.NewReader(data)).EachGOF(func(g *container.GOF) error {
			if g.Header.Opens && g.Header.Rateless {
				f.Add(uint8(g.Header.Preset), g.Control, bytes.Join(g.Layers[0], nil))
			} else if g.Header.Opens {
				f.Add(uint8(g.Header.Preset), g.Layers[0][0], g.Layers[1][0])
			}
			return nil
		})
		if err != nil {
			f.Fatal(err)
		}
	}
	f.Fuzz(func(t *testing.T, number uint8, first, second []byte) {
		preset := Preset(int(number) % len(presets))
		in := gof.Received{
			Format: side[0].Format, Frames: len(side), Layers: 2,
			SideInfo: func(i int) (gof.SideInfo, error) { return gof.SideInfo{Frame: side[i]}, nil },
			Unit:     func(layer, i int) []byte { return [][]byte{first, second}[min(layer+i, 1)] },
			Control:  func() []byte { return first },
		}
		for _, c := range []*Coder{New(preset), NewRateless(preset & Paper)} {
			frames := 0
			_, err := c.Decode(t.Context(), in, func(*yuv.Frame) error {
				frames++
				return nil
			})
			if err != nil || frames != len(side) {
				t.Errorf("%d frames of %d, and error %v", frames, len(side), err)
			}
			if n := c.Cut(first, len(second)); n > min(len(first), len(second)) {
				t.Errorf("cut %d bytes to %d for a limit of %d", len(first), n, len(second))
			}
		}
	})
}
