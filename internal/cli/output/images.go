package output

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image/png"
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
