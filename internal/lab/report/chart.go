package report

import (
	"bytes"
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// A chart is as many points wide as a phone has pixels, so its text stays legible there.
const (
	chartWidth = 360
	plotHeight = 240
	margin     = 10
	lineHeight = 16
	sampleSize = 22 // of a series in the legend
)

// Okabe and Ito's colours and then Tol's, which stay apart for colour-blind readers.
var colours = []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x444444, 0x56b4e9, 0x882255, 0x999933, 0x332288}

// A palette numbers a page's series as they first appear.
type palette map[string]int

func (p palette) look(s finding.Series) (color.NRGBA, marker) {
	name := cmp.Or(s.Like, s.Name)
	if _, known := p[name]; !known {
		p[name] = len(p)
	}
	rgb := colours[p[name]%len(colours)]
	return color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}, markers[p[name]%len(markers)]
}

func typeface(size vg.Length) text.Style {
	return text.Style{Color: color.Gray{0x22}, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// An entry is a series in the legend, from its top left.
type entry struct {
	name    string
	samples []plot.Thumbnailer
	at      vg.Point
}

// drawChart returns an SVG on a white ground, which reads on light and dark pages alike.
func drawChart(c finding.Chart, looks palette) ([]byte, error) {
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe4}, color.Gray{0xe4}
	p.Add(grid)
	label, heading := typeface(11), typeface(13)
	var (
		legend []entry
		curves []plot.Plotter
		next   vg.Point
	)
	for _, s := range c.Series {
		band, marks, err := plotSeries(c, s, looks)
		if err != nil {
			return nil, err
		}
		if band != nil {
			p.Add(band)
		}
		e := entry{name: wrap(label, s.Name, chartWidth-2*margin-sampleSize-4, 1)[0]}
		for i, m := range marks { // the first series goes on top
			curves, e.samples = slices.Insert(curves, i, plot.Plotter(m)), append(e.samples, m)
		}
		width := sampleSize + 4 + textWidth(label, e.name)
		if next.X > 0 && next.X+width > chartWidth-2*margin {
			next = vg.Point{Y: next.Y + lineHeight}
		}
		e.at, next.X = next, next.X+width+8
		legend = append(legend, e)
	}
	p.Add(curves...)
	setAxis(&p.X, c.X)
	setAxis(&p.Y, c.Y)

	title := wrap(heading, c.Title, chartWidth-2*margin, 3)
	above, below := margin+vg.Length(len(title))*lineHeight+4, margin+next.Y+lineHeight+6
	canvas := vgsvg.New(chartWidth, above+plotHeight+below)
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	for i, line := range title {
		whole.FillText(heading, vg.Point{X: margin, Y: whole.Max.Y - margin - vg.Length(i+1)*lineHeight + 4}, line)
	}
	p.Draw(draw.Crop(whole, margin, -margin, below, -above))
	for _, e := range legend {
		corner := vg.Point{X: margin + e.at.X, Y: below - 6 - e.at.Y - lineHeight}
		for _, sample := range e.samples {
			sample.Thumbnail(&draw.Canvas{Canvas: canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: sampleSize, Y: lineHeight})}})
		}
		whole.FillText(label, corner.Add(vg.Point{X: sampleSize + 4, Y: 2}), e.name)
	}
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	// Arial and Helvetica have the widths that the text was laid out with.
	return bytes.ReplaceAll(out.Bytes(), []byte(`"font-family:Liberation Sans`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif`)), err
}

// A mark is a line or a set of markers.
type mark interface {
	plot.Plotter
	plot.Thumbnailer
}

// plotSeries returns the band of a series, if it has one, and its line and markers.
func plotSeries(c finding.Chart, s finding.Series, looks palette) (band *plotter.Polygon, marks []mark, err error) {
	var middle, low, high plotter.XYs
	for _, p := range s.Points {
		if c.X.Log && p.X <= 0 || c.Y.Log && p.Y <= 0 {
			continue
		}
		bottom := p.Y - p.Margin
		if c.Y.Log {
			bottom = max(bottom, p.Y/10)
		}
		middle = append(middle, plotter.XY{X: p.X, Y: p.Y})
		low, high = append(low, plotter.XY{X: p.X, Y: bottom}), append(high, plotter.XY{X: p.X, Y: p.Y + p.Margin})
	}
	line, points, err := plotter.NewLinePoints(middle)
	if err != nil {
		return nil, nil, err
	}
	colour, shape := looks.look(s)
	line.Color, line.Width = colour, 1.5
	points.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: 2.6, Shape: shape}
	if s.Style == finding.Dashed {
		line.Dashes = []vg.Length{5, 3}
	}
	if s.Style != finding.Markers {
		marks = append(marks, line)
	}
	if s.Style == finding.Marked || s.Style == finding.Markers || len(middle) == 1 {
		marks = append(marks, points)
	}
	if slices.Equal(low, high) {
		return nil, marks, nil
	}
	slices.Reverse(high)
	if band, err = plotter.NewPolygon(append(low, high...)); err != nil {
		return nil, nil, err
	}
	colour.A = 0x30
	band.Color, band.LineStyle.Color, band.Width = colour, colour, 0
	if len(middle) == 1 { // there is no area to fill
		band.Width = 6
	}
	return band, marks, nil
}

// setAxis styles an axis, and leaves a little room around its points.
func setAxis(a *plot.Axis, want finding.Axis) {
	a.Label.Text, a.Label.TextStyle.Font, a.Tick.Label.Font = Printable(want.Label), typeface(12).Font, typeface(11).Font
	a.Padding, a.Label.Padding, a.Tick.Length, a.Tick.Marker = 0, 3, 3, plot.TickerFunc(linearTicks)
	if a.Min > a.Max { // it has no points
		a.Min, a.Max = 1, 1
	}
	if want.Log {
		room := math.Pow(a.Max/a.Min, 0.04)
		if a.Max < 1.01*a.Min {
			room = 2
		}
		a.Min, a.Max, a.Scale, a.Tick.Marker = a.Min/room, a.Max*room, plot.LogScale{}, plot.TickerFunc(logTicks)
		return
	}
	room := (a.Max - a.Min) * 0.04
	if room <= 1e-9*math.Abs(a.Max) {
		room = cmp.Or(math.Abs(a.Max)/20, 1)
	}
	a.Min, a.Max = a.Min-room, a.Max+room
}

// textWidth leaves room for DejaVu Sans, which a browser without Arial's like falls back on.
func textWidth(style text.Style, s string) vg.Length { return 1.15 * style.Width(s) }

// wrap breaks text into at most so many lines of a width, between words where it can.
func wrap(style text.Style, s string, width vg.Length, lines int) (out []string) {
	for rest := []rune(Printable(s)); ; {
		n := 0
		for n < len(rest) && textWidth(style, string(rest[:n+1])) <= width {
			n++
		}
		line := string(rest[:n])
		switch space := strings.LastIndex(line, " "); {
		case n == len(rest):
			return append(out, line)
		case len(out) == lines-1:
			return append(out, string(rest[:max(n-2, 0)])+"…")
		case space > 0:
			line = line[:space+1]
		}
		out, rest = append(out, line), rest[len([]rune(line)):]
	}
}
