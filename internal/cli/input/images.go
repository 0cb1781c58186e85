package input

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/disintegration/imaging"
	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// images is a yuv.Source that converts pictures to 8-bit 4:2:0, by BT.601.
type images struct {
	ctx         context.Context // for FFmpeg
	header      yuv.Header
	paths       []string
	ignoreAlpha bool
	converter   converter
}

// isBuiltIn reports whether a name is that of a kind of image that needs no FFmpeg.
func isBuiltIn(name string) bool {
	_, err := imaging.FormatFromFilename(name)
	return err == nil
}

// listImages returns the paths of a folder's images in natural order, and the names of those of other kinds.
func listImages(dir string) (paths, others []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		switch name := e.Name(); {
		case KindOf(name) != Image || e.IsDir() || name[0] == '.':
		case isBuiltIn(name):
			paths = append(paths, filepath.Join(dir, name))
		default:
			others = append(others, name)
		}
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(naturalKey(a), naturalKey(b)), cmp.Compare(a, b)) })
	return paths, others, err
}

var number = regexp.MustCompile(`\d+`)

// naturalKey pads numbers, so that frame9 sorts before frame10.
func naturalKey(path string) string {
	return number.ReplaceAllStringFunc(strings.ToLower(path), func(digits string) string { return fmt.Sprintf("%030s", digits) })
}

func (v *Video) openFolder(ctx context.Context, o Options) error {
	paths, others, err := listImages(v.file.path)
	if err != nil {
		return err
	}
	const kinds = "PNG, JPEG, TIFF, BMP or GIF"
	if len(paths) == 0 {
		return errors.New("the folder has no " + kinds + " images; give others by a pattern, such as frames/%04d.ppm, which needs FFmpeg")
	} else if len(others) > 0 {
		v.note(fmt.Sprintf("warning: %s: leaving out %d images that are not %s, such as %s", v.file.Name, len(others), kinds, slices.Min(others)))
	}
	return v.openImages(ctx, paths, defaultRate, o)
}

func (v *Video) openImages(ctx context.Context, paths []string, rate yuv.Rate, o Options) error {
	s := &images{ctx: ctx, paths: paths, ignoreAlpha: o.Unconverted, converter: converter{warn: v.warn}}
	first, err := s.readImage(paths[0])
	if err != nil {
		return err
	}
	d := colour.Unknown
	d.Matrix = rgbMatrix
	s.header = yuv.Header{Format: first.Format, Rate: rate, Tags: []string{"Ip", "A1:1", "C420jpeg", colour.LimitedRangeTag, d.Tag()}}
	v.source, v.Frames, v.skip, v.converted = s, len(paths), s.skip, true
	return nil
}

func (s *images) Header() yuv.Header { return s.header }

func (s *images) skip(n int) int {
	n = min(n, len(s.paths))
	s.paths = s.paths[n:]
	return n
}

func (s *images) Read() (*yuv.Frame, error) {
	if len(s.paths) == 0 {
		return nil, io.EOF
	}
	path := s.paths[0]
	s.paths = s.paths[1:]
	f, err := s.readImage(path)
	if err == nil && f.Format != s.header.Format {
		return nil, fmt.Errorf("%s is %v, but the first image is %v; make them all one size", filepath.Base(path), f.Format, s.header.Format)
	}
	return f, err
}

func (s *images) readImage(path string) (*yuv.Frame, error) {
	img, err := loadImage(s.ctx, path)
	if err != nil {
		// The cause is not wrapped, as a decoder's io.EOF would pass for the end of the video.
		return nil, fmt.Errorf("%s: %s", filepath.Base(path), err.Error())
	}
	if s.ignoreAlpha {
		for i := 3; i < len(img.Pix); i += 4 {
			img.Pix[i] = 255
		}
	}
	rgba := storage{chroma: yuv.C444, depth: 8, rgba: true}
	format := rgba.format(img.Rect.Dx(), img.Rect.Dy())
	f, err := s.converter.frame(img.Pix, rgba, format)
	if err != nil {
		return nil, err
	}
	format.Chroma = yuv.C420
	return baselayer.Convert(f, format), nil
}

// loadImage leaves to FFmpeg the kinds of TIFF and BMP that Go's decoders lack, such as YCbCr.
func loadImage(ctx context.Context, path string) (*image.NRGBA, error) {
	file, err := OpenFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	img, err := decodeImage(file.file)
	_, lacked := errors.AsType[tiff.UnsupportedError](err)
	if !lacked && !errors.Is(err, bmp.ErrUnsupported) {
		return img, err
	}
	if _, err := file.file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	converted, ffmpegErr := file.forFFmpeg(file).PNG(ctx, isFullRangeTIFF(file.file))
	if errors.Is(ffmpegErr, ffmpeg.ErrMissing) {
		return nil, fmt.Errorf("%w; save it as RGB, or else it needs FFmpeg, but %w", err, ffmpegErr)
	} else if ffmpegErr != nil {
		return nil, fmt.Errorf("%w, and %w; save it as PNG", err, ffmpegErr)
	}
	return decodeImage(bytes.NewReader(converted))
}

// decodeImage checks the size that a file claims before it allocates that much.
func decodeImage(file io.ReadSeeker) (*image.NRGBA, error) {
	config, _, err := image.DecodeConfig(file)
	if err != nil {
		return nil, err
	}
	if err := (yuv.Format{Width: config.Width, Height: config.Height, Depth: 8}).Validate(); err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	img, err := imaging.Decode(file, imaging.AutoOrientation(true))
	if err != nil {
		return nil, err
	}
	if img.Bounds().Empty() {
		return nil, errors.New("the picture has no pixels")
	}
	return imaging.Clone(img), nil
}

// isFullRangeTIFF reports whether a file is a YCbCr TIFF whose luma starts at 0, which is the rule unless
// its ReferenceBlackWhite says otherwise (TIFF 6.0, sections 20 and 21). FFmpeg takes every one as limited.
func isFullRangeTIFF(file io.ReaderAt) bool {
	const entrySize, photometric, yCbCr, referenceBlackWhite = 12, 262, 6, 532
	read := func(at uint32, n int) []byte {
		b := make([]byte, n)
		_, _ = file.ReadAt(b, int64(at)) // The decoder reports a file that is cut short.
		return b
	}
	header := read(0, 8)
	order, isTIFF := map[string]binary.ByteOrder{"II*\x00": binary.LittleEndian, "MM\x00*": binary.BigEndian}[string(header[:4])]
	if !isTIFF {
		return false
	}
	directory := order.Uint32(header[4:])
	isYCbCr, black := false, uint32(0)
	for i := range uint32(order.Uint16(read(directory, 2))) {
		switch entry := read(directory+2+i*entrySize, entrySize); order.Uint16(entry) {
		case photometric:
			isYCbCr = order.Uint16(entry[8:]) == yCbCr
		case referenceBlackWhite:
			black = order.Uint32(read(order.Uint32(entry[8:]), 4))
		}
	}
	return isYCbCr && black == 0
}
