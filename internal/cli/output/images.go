package output

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"slices"

	"github.com/disintegration/imaging"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// IsImage reports whether a name is that of a file that NewImages writes.
func IsImage(name string) bool {
	format, err := imaging.FormatFromFilename(name)
	return err == nil && format != imaging.GIF
}

// NewImages gives save each frame in turn, as the kind of image that name stands for.
func NewImages(name string, h yuv.Header, save func(image []byte) error, warn Warn) Writer {
	format, _ := imaging.FormatFromFilename(name)
	w := &imageWriter{format: format, video: h, save: save}
	d := colour.Of(h)
	if _, exact := d.Matrix.Inverse(); !exact {
		warn(fmt.Sprintf("the %v matrix is converted to RGB only roughly; .mkv keeps the samples as they are", d.Matrix))
	}
	if format == imaging.PNG {
		w.chunks = pngChunks(h)
	} else if !d.OrdinaryLight() {
		warn(fmt.Sprintf("the images cannot hold the colour tags (%v), so a viewer will show the wrong colours; .png keeps them", d))
	}
	return w
}

type imageWriter struct {
	format imaging.Format
	video  yuv.Header
	chunks []byte // to follow a PNG's header
	save   func([]byte) error
}

func (w *imageWriter) Write(f *yuv.Frame) error {
	if err := checkFormat(f, w.video.Format); err != nil {
		return err
	}
	var file bytes.Buffer
	deep := f.Format.Depth > 8 && (w.format == imaging.PNG || w.format == imaging.TIFF)
	if err := imaging.Encode(&file, Picture(f, w.video, deep), w.format, imaging.JPEGQuality(95), imaging.PNGCompressionLevel(png.BestSpeed)); err != nil {
		return err
	}
	const pngHeaderSize = 8 + 12 + 13 // the signature, and the IHDR chunk
	return w.save(slices.Insert(file.Bytes(), pngHeaderSize, w.chunks...))
}

func (*imageWriter) Close() error { return nil }

// pngChunks returns the chunks that say how a video differs from sRGB with square pixels.
func pngChunks(h yuv.Header) (chunks []byte) {
	add := func(kind string, data []byte) {
		body := append([]byte(kind), data...)
		chunks = append(binary.BigEndian.AppendUint32(chunks, uint32(len(data))), body...)
		chunks = binary.BigEndian.AppendUint32(chunks, crc32.ChecksumIEEE(body))
	}
	if d := colour.Of(h); !d.OrdinaryLight() {
		const fullRange = 1
		add("cICP", []byte{byte(d.Primaries), byte(d.Transfer), byte(colour.Identity), fullRange})
	}
	if a := baselayer.Aspect(h); a.Num != a.Den {
		// Pixels to a length, across and then down, so wide pixels have fewer across. The length has no unit.
		density := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(a.Den)), uint32(a.Num))
		add("pHYs", append(density, 0))
	}
	return chunks
}

// workingDepth is the precision at which chroma is brought to full size.
const workingDepth = 12

// fullRange follows FFmpeg, for which grey is full unless it says otherwise.
func fullRange(h yuv.Header) bool {
	return colour.FullRange(h) || h.Format.Chroma == yuv.Grey && !slices.Contains(h.Tags, colour.LimitedRangeTag)
}

// Picture converts a frame of a video to RGB or grey, by the video's matrix and range.
// The primaries and transfer stay as they are. It has 16 bits a sample if deep is set, and otherwise 8.
func Picture(f *yuv.Frame, h yuv.Header, deep bool) image.Image {
	working, bounds := f.Format, image.Rect(0, 0, f.Format.Width, f.Format.Height)
	working.Depth = workingDepth
	if working.Chroma != yuv.Grey {
		working.Chroma = yuv.C444
	}
	planes := baselayer.Convert(f, working).Planes

	// The samples of black and of no colour, and the spans of luma and chroma (H.273, 8.3).
	const step = 1 << (workingDepth - 8)
	black, neutral, lumaSpan, chromaSpan := 16.0*step, 128.0*step, 219.0*step, 224.0*step
	if fullRange(h) {
		lumaSpan = float64(int(1<<f.Format.Depth-1) << (workingDepth - f.Format.Depth))
		black, chromaSpan = 0, lumaSpan
	}
	matrix := colour.Of(h).Matrix
	if matrix == colour.Identity {
		neutral, chromaSpan = black, lumaSpan
	}
	toRGB, _ := matrix.Inverse()
	set, picture := canvas(bounds, len(planes) == 1, deep)
	for y := range working.Height {
		for x := range working.Width {
			i := y*working.Width + x
			luma := (float64(planes[0].Pix[i]) - black) / lumaSpan
			if len(planes) == 1 {
				set(x, y, luma, luma, luma)
				continue
			}
			r, g, b := toRGB(luma, (float64(planes[1].Pix[i])-neutral)/chromaSpan, (float64(planes[2].Pix[i])-neutral)/chromaSpan)
			set(x, y, r, g, b)
		}
	}
	return picture
}

// canvas returns a new image, and a function that sets a pixel from components of 0 to 1.
func canvas(bounds image.Rectangle, grey, deep bool) (set func(x, y int, r, g, b float64), _ image.Image) {
	to8 := func(v float64) uint8 { return uint8(min(max(v, 0), 1)*math.MaxUint8 + 0.5) }
	to16 := func(v float64) uint16 { return uint16(min(max(v, 0), 1)*math.MaxUint16 + 0.5) }
	switch {
	case grey && deep:
		m := image.NewGray16(bounds)
		return func(x, y int, _, g, _ float64) { m.SetGray16(x, y, color.Gray16{Y: to16(g)}) }, m
	case grey:
		m := image.NewGray(bounds)
		return func(x, y int, _, g, _ float64) { m.SetGray(x, y, color.Gray{Y: to8(g)}) }, m
	case deep:
		m := image.NewRGBA64(bounds)
		return func(x, y int, r, g, b float64) {
			m.SetRGBA64(x, y, color.RGBA64{R: to16(r), G: to16(g), B: to16(b), A: math.MaxUint16})
		}, m
	}
	m := image.NewRGBA(bounds)
	return func(x, y int, r, g, b float64) {
		m.SetRGBA(x, y, color.RGBA{R: to8(r), G: to8(g), B: to8(b), A: math.MaxUint8})
	}, m
}
