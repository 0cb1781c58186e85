// Package baselayer codes the H.264 Constrained Baseline base layer, one GOF at
// a time. The base layer is always 8-bit 4:2:0 of even size; frames enter and
// leave this package in the source's own format.
package baselayer

import (
	"bytes"
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/yuv"
)

// A GOF is one IDR frame and the P frames that follow it. NAL units have no
// start codes.
type GOF struct {
	Params [][]byte   // the SPS and PPS
	Frames [][][]byte // the slices of each frame
	Stereo bool       // the frames are a left and a right view in turn
}

// Size returns the bytes in all NAL units.
func (g *GOF) Size() int {
	n := 0
	for _, nal := range g.nals() {
		n += len(nal)
	}
	return n
}

func (g *GOF) nals() [][]byte { return append(slices.Clone(g.Params), slices.Concat(g.Frames...)...) }

// AnnexB returns the GOF as a byte stream that any H.264 decoder plays.
func (g *GOF) AnnexB() []byte { return h264.AppendAnnexB(nil, g.nals()...) }

// Settings say how to encode a GOF.
type Settings struct {
	QP         int        // of P frames, 1 to 51; used if Bytes is 0
	Bytes      int        // the size to aim for
	SliceBytes int        // the greatest size of a slice
	Video      yuv.Header // describes the frames
	Index      int        // the GOF's place in its stream

	// Only X264 knows these.
	Thorough bool // it takes about four times as long, for a few percent of the bytes
	Roughly  bool // a sixth more or less than Bytes will do

	// Only Builtin knows these.
	Stereo  bool  // as in a GOF
	FrameQP []int // if not nil, of each frame, in place of QP
}

// An Encoder makes base layers. It is safe for concurrent use, and its bytes
// depend on its arguments alone.
type Encoder interface {
	Encode(ctx context.Context, frames []*yuv.Frame, s Settings) (*GOF, error)
}

// NAL unit types, from Table 7-1 of H.264.
const (
	nalSlice     = 1
	nalIDR       = 5
	nalSPS       = 7
	nalPPS       = 8
	nalDelimiter = 9
)

// parseGOF groups an encoder's Annex B output into frames, and drops SEI.
func parseGOF(annexB []byte) *GOF {
	g := &GOF{}
	for nal := range bytes.SplitSeq(annexB, []byte{0, 0, 1}) {
		if nal = bytes.TrimRight(nal, "\x00"); len(nal) < 2 {
			continue
		}
		switch slice, first, _ := h264.IsSlice(nal); {
		case nal[0]&31 == nalSPS || nal[0]&31 == nalPPS:
			g.Params = append(g.Params, nal)
		case slice:
			if first || g.Frames == nil {
				g.Frames = append(g.Frames, nil)
			}
			last := &g.Frames[len(g.Frames)-1]
			*last = append(*last, nal)
		}
	}
	return g
}
