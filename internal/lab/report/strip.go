package report

import (
	"bytes"
	"image"
	"image/color"

	"github.com/disintegration/imaging"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// drawStrip returns a JPEG of stills side by side, each under its caption and over its error map.
func drawStrip(stills []finding.Still) ([]byte, error) {
	const width, tallest, caption, gap, across = 352, 640, 28, 6, 4
	size := stills[0].Picture.Bounds().Size()
	height := min(max(width*size.Y/size.X, 1), tallest)
	cell := image.Pt(width+gap, caption+2*(height+gap))
	strip := imaging.New(gap+cell.X*min(len(stills), across), cell.Y*((len(stills)+across-1)/across), color.White)
	style := typeface(18)
	for i, s := range stills {
		at := image.Pt(gap+i%across*cell.X, i/across*cell.Y)
		label := vgimg.NewWith(vgimg.UseWH(width, caption), vgimg.UseDPI(72))
		pen := draw.New(label)
		pen.FillText(style, vg.Point{Y: 4}, wrap(style, s.Caption, width, 1)[0])
		strip = imaging.Paste(strip, label.Image(), at)
		for row, picture := range []image.Image{s.Picture, s.Error} {
			if picture != nil {
				strip = imaging.Paste(strip, imaging.Resize(picture, width, height, imaging.Lanczos), at.Add(image.Pt(0, caption+row*(height+gap))))
			}
		}
	}
	var out bytes.Buffer
	err := imaging.Encode(&out, strip, imaging.JPEG, imaging.JPEGQuality(88))
	return out.Bytes(), err
}
