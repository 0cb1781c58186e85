package wz

import (
	"fmt"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A Macroblock says how far a square of 16x16 luma samples of side information can be trusted.
type Macroblock uint8

// The states of a macroblock.
const (
	MacroblockClean     Macroblock = iota
	MacroblockTainted              // it was predicted from one that was concealed, directly or not
	MacroblockConcealed            // it was lost, and made up
)

// A MappedSource is side information that knows where it is damaged. A decoder
// then doubts it only there, and from the start, so that it repairs far more.
type MappedSource interface {
	yuv.Source
	// DamageMap returns the macroblocks of the frame that was last read, row by row, with those
	// that its edges cut short. It may return nil if it does not know. The map of a frame that has to be scaled is not used.
	DamageMap() []Macroblock
}

// nextSide reads a frame of the video that stands in for the base layer.
func (d *decoding) nextSide(h *container.Header) (gof.SideInfo, error) {
	format := h.Video.Format
	frames, err := d.side.Next(1, format)
	if err != nil {
		return gof.SideInfo{}, err
	}
	side := gof.SideInfo{Frame: frames[0]}
	m, isMapped := d.options.SideInfo.(MappedSource)
	if !isMapped || !baselayer.Covers(m.Header().Format, format) {
		return side, nil
	}
	damage := m.DamageMap()
	cols, rows := fixed.CeilDiv(format.Width, gof.Macroblock), fixed.CeilDiv(format.Height, gof.Macroblock)
	if damage != nil && len(damage) != cols*rows {
		return side, fmt.Errorf("%v has a damage map of %d macroblocks; give one of %d by %d", &d.side, len(damage), cols, rows)
	}
	for _, state := range damage {
		if state > MacroblockConcealed {
			return side, fmt.Errorf("%v has %d in its damage map; use only the Macroblock constants", &d.side, state)
		}
		side.Damage = append(side.Damage, gof.Damage(state))
	}
	return side, nil
}
