package input

import (
	"cmp"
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

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/yuv"
)

// images is a yuv.Source that converts pictures to 8-bit 4:2:0, by BT.601.
type images struct {
	header yuv.Header
	paths  []string
}

func (v *Video) openImages() error {
	entries, err := v.file.file.ReadDir(0)
	if err != nil {
		return err
	}
	var paths, others []string
	for _, e := range entries {
		if KindOf(e.Name()) != Image || e.IsDir() || e.Name()[0] == '.' {
			continue
		}
		if _, err := imaging.FormatFromFilename(e.Name()); err == nil {
			paths = append(paths, filepath.Join(v.file.path, e.Name()))
		} else {
			others = append(others, e.Name())
		}
	}
	const kinds = "PNG, JPEG, TIFF, BMP or GIF"
	if len(paths) == 0 {
		return errors.New("the folder has no " + kinds + " images; pipe others in, as in ffmpeg -i %04d.ppm -pix_fmt yuv420p -f yuv4mpegpipe -")
	} else if len(others) > 0 {
		v.note(fmt.Sprintf("warning: %s: leaving out %d images that are not %s, such as %s", v.file.Name, len(others), kinds, slices.Min(others)))
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(naturalKey(a), naturalKey(b)), cmp.Compare(a, b)) })
	first, err := readImage(paths[0])
	if err != nil {
		return err
	}
	header := yuv.Header{Format: first.Format, Rate: defaultRate, Tags: []string{"Ip", "A1:1", "C420jpeg"}}
	v.source, v.Frames = &images{header, paths}, len(paths)
	return nil
}

var number = regexp.MustCompile(`\d+`)

// naturalKey pads numbers, so that frame9 sorts before frame10.
func naturalKey(path string) string {
	return number.ReplaceAllStringFunc(strings.ToLower(path), func(digits string) string { return fmt.Sprintf("%030s", digits) })
}

func (s *images) Header() yuv.Header { return s.header }

func (s *images) Read() (*yuv.Frame, error) {
	if len(s.paths) == 0 {
		return nil, io.EOF
	}
	path := s.paths[0]
	s.paths = s.paths[1:]
	f, err := readImage(path)
	if err == nil && f.Format != s.header.Format {
		return nil, fmt.Errorf("%s is %v, but the first image is %v; make them all one size", filepath.Base(path), f.Format, s.header.Format)
	}
	return f, err
}

func readImage(path string) (*yuv.Frame, error) {
	img, err := decodeImage(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	format := yuv.Format{Width: img.Rect.Dx(), Height: img.Rect.Dy(), Chroma: yuv.C444, Depth: 8}
	f := yuv.NewFrame(format)
	for i := range f.Planes[0].Pix {
		r, g, b := int(img.Pix[4*i]), int(img.Pix[4*i+1]), int(img.Pix[4*i+2])
		f.Planes[0].Pix[i] = uint16(16 + (16829*r+33039*g+6416*b+1<<15)>>16)
		f.Planes[1].Pix[i] = uint16(128 + (28784*b-9714*r-19070*g+1<<15)>>16)
		f.Planes[2].Pix[i] = uint16(128 + (28784*r-24103*g-4681*b+1<<15)>>16)
	}
	format.Chroma = yuv.C420
	return baselayer.Convert(f, format), nil
}

// decodeImage checks the size that a file claims before it allocates that much.
func decodeImage(path string) (*image.NRGBA, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	config, _, err := image.DecodeConfig(file)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	if err := (yuv.Format{Width: config.Width, Height: config.Height, Depth: 8}).Validate(); err != nil {
		return nil, err
	}
	img, err := imaging.Open(path, imaging.AutoOrientation(true))
	if err != nil {
		return nil, err
	}
	return imaging.Clone(img), nil
}
