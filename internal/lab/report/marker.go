package report

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A marker is a regular polygon. A hollow one is larger, and so shows around a
// solid one where two curves coincide.
type marker struct {
	corners int
	turn    float64 // of the first corner from the top, as a share of a side
	hollow  bool
}

const round = 16

// Their number is prime to that of the colours.
var markers = []marker{{round, 0, false}, {4, 0.5, true}, {3, 0, false}, {round, 0, true}, {4, 0.5, false}, {3, 0, true}, {4, 0, false}}

// DrawGlyph implements draw.GlyphDrawer.
func (m marker) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	radius := style.Radius * vg.Length(1+0.6/float64(m.corners-1)) // so that all look about as large
	if m.hollow {
		radius *= 1.3
	}
	var path vg.Path
	for i := range m.corners {
		sin, cos := math.Sincos(2 * math.Pi * (float64(i) + m.turn) / float64(m.corners))
		if corner := at.Add(vg.Point{X: radius * vg.Length(sin), Y: radius * vg.Length(cos)}); i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	if path.Close(); m.hollow {
		c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: 1})
		c.Stroke(path)
	} else {
		c.Fill(path)
	}
}
