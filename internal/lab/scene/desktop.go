package scene

import (
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/wz-codec/wz/yuv"
)

// A window shows part of a page of text. It may scroll, move, or be typed into.
type window struct {
	frame  image.Rectangle
	page   *image.RGBA
	paper  color.Color
	title  color.Color
	line   int         // the height of one
	scroll int         // samples a frame
	drag   image.Point // likewise
	typed  bool        // its last line grows
}

// Desktop returns n frames of a screen recording: windows of text on a plain ground.
func Desktop(format yuv.Format, n int, seed uint64) (frames []*yuv.Frame) {
	rng, screen := rand.New(rand.NewPCG(seed, 0)), image.NewRGBA(image.Rect(0, 0, format.Width, format.Height))
	ground := anyColour(rng, 0, 255)
	var windows []window
	for range 2 + rng.IntN(2) {
		windows = append(windows, newWindow(rng, screen.Rect.Size(), n))
	}
	for t := range n {
		paint(screen, screen.Rect, ground)
		for i := range windows {
			windows[i].draw(screen, t)
		}
		frames = append(frames, fromRGB(screen, format))
	}
	return frames
}

func anyColour(rng *rand.Rand, low, high int) color.RGBA {
	level := func() uint8 { return uint8(low + rng.IntN(high-low+1)) }
	if grey := level(); rng.IntN(2) == 0 {
		return color.RGBA{grey, grey, grey, 255}
	}
	return color.RGBA{level(), level(), level(), 255}
}

func paint(dst *image.RGBA, area image.Rectangle, c color.Color) {
	draw.Draw(dst, area, image.NewUniform(c), image.Point{}, draw.Src)
}

// anyFace returns a bitmap font, or a smoothed one.
func anyFace(rng *rand.Rand) font.Face {
	files := [][]byte{gomono.TTF, goregular.TTF, gobold.TTF}
	if i := rng.IntN(len(files) + 1); i < len(files) {
		if parsed, err := opentype.Parse(files[i]); err == nil {
			options := opentype.FaceOptions{Size: float64(10 + rng.IntN(10)), DPI: 72, Hinting: font.HintingFull}
			if face, err := opentype.NewFace(parsed, &options); err == nil {
				return face
			}
		}
	}
	return basicfont.Face7x13
}

func newWindow(rng *rand.Rand, screen image.Point, frames int) window {
	size := image.Pt(screen.X/2+rng.IntN(screen.X/2+1), screen.Y/2+rng.IntN(screen.Y/2+1))
	at := image.Pt(rng.IntN(screen.X-size.X+1), rng.IntN(screen.Y-size.Y+1))
	face, paper, ink := anyFace(rng), anyColour(rng, 225, 255), anyColour(rng, 0, 70)
	if rng.IntN(3) == 0 {
		paper, ink = ink, paper
	}
	w := window{frame: image.Rectangle{at, at.Add(size)}, paper: paper, title: anyColour(rng, 60, 220), line: face.Metrics().Height.Ceil() + rng.IntN(5)}
	switch rng.IntN(3) {
	case 0:
		w.scroll = 1 + rng.IntN(w.line)
	case 1:
		w.drag = image.Pt(rng.IntN(9)-4, rng.IntN(5)-2)
	default:
		w.typed = true
	}
	w.page = image.NewRGBA(image.Rect(0, 0, size.X, size.Y+frames*w.scroll))
	paint(w.page, w.page.Rect, paper)
	const letters = "eeettaaooiinnsshrdlcumwfgypbvk      ,.-/0123456789THEAS()"
	for y := w.line; y < w.page.Rect.Dy(); y += w.line {
		text := make([]byte, rng.IntN(size.X/5+1))
		for i := range text {
			text[i] = letters[rng.IntN(len(letters))]
		}
		pen := font.Drawer{Dst: w.page, Src: image.NewUniform(ink), Face: face, Dot: fixed.P(4, y)}
		if rng.IntN(6) == 0 {
			pen.Src = image.NewUniform(anyColour(rng, 0, 255))
		}
		pen.DrawBytes(text)
	}
	return w
}

func (w *window) draw(screen *image.RGBA, t int) {
	const titleHeight, typingSpeed = 9, 5
	frame := w.frame.Add(w.drag.Mul(t))
	paint(screen, image.Rect(frame.Min.X-1, frame.Min.Y-titleHeight, frame.Max.X+1, frame.Max.Y+1), w.title)
	draw.Draw(screen, frame, w.page, image.Pt(0, t*w.scroll), draw.Src)
	if w.typed {
		paint(screen, image.Rect(frame.Min.X+t*typingSpeed, frame.Max.Y-2*w.line, frame.Max.X, frame.Max.Y).Intersect(frame), w.paper)
	}
}

// fromRGB converts a picture to limited range. Each chroma sample is that of its top left pixel.
func fromRGB(picture *image.RGBA, format yuv.Format) *yuv.Frame {
	f := yuv.NewFrame(format)
	for c, p := range f.Planes {
		shiftX, shiftY := 0, 0
		if c > 0 {
			shiftX, shiftY = format.Chroma.Shift()
		}
		for i := range p.Pix {
			rgb := picture.RGBAAt(i%p.Width<<shiftX, i/p.Width<<shiftY)
			var full [3]uint8
			full[0], full[1], full[2] = color.RGBToYCbCr(rgb.R, rgb.G, rgb.B)
			p.Pix[i] = uint16((16 + int(full[c])*[3]int{219, 224, 224}[c]/255) << (format.Depth - 8))
		}
	}
	return f
}
