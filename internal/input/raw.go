package input

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/yuv"
)

// Raw describes raw video. A field left zero is not known.
type Raw struct {
	Width, Height int
	Rate          yuv.Rate
	Pixels        PixelFormat
}

// A PixelFormat is how raw samples are stored.
type PixelFormat struct {
	chroma yuv.Chroma
	depth  int
	layout yuv.Layout
}

var i420 = PixelFormat{yuv.C420, 8, yuv.Planar}

var defaultRate = yuv.Rate{Num: 30, Den: 1}

// rawExtensions gives the pixel format that an extension implies, if any.
var rawExtensions = map[string]string{
	".yuv": "", ".raw": "", ".cif": "", ".qcif": "", ".sif": "", ".i420": "i420", ".yv12": "yv12", ".nv12": "nv12", ".nv21": "nv21",
	".yuyv": "yuyv", ".yuy2": "yuyv", ".uyvy": "uyvy", ".gray": "gray", ".y": "gray",
}

var namedSizes = map[string][2]int{
	"qcif": {176, 144}, "sif": {352, 240}, "cif": {352, 288}, "4cif": {704, 576},
	"720p": {1280, 720}, "1080p": {1920, 1080}, "2160p": {3840, 2160},
}

var namedPixels = map[string]PixelFormat{
	"i420": i420, "iyuv": i420, "yv12": {yuv.C420, 8, yuv.YV12},
	"nv12": {yuv.C420, 8, yuv.NV12}, "nv21": {yuv.C420, 8, yuv.NV21},
	"yuyv": {yuv.C422, 8, yuv.YUYV}, "yuy2": {yuv.C422, 8, yuv.YUYV}, "yuyv422": {yuv.C422, 8, yuv.YUYV},
	"uyvy": {yuv.C422, 8, yuv.UYVY}, "uyvy422": {yuv.C422, 8, yuv.UYVY},
}

var (
	planarName   = regexp.MustCompile(`^(?:(?:yuvj?|i|p)?(420|422|444|411|400)p?|gr[ae]y)(?:(9|10|11|12)(?:le)?)?$`)
	planarChroma = map[string]yuv.Chroma{"420": yuv.C420, "422": yuv.C422, "444": yuv.C444, "411": yuv.C411, "400": yuv.Grey, "": yuv.Grey}
)

// ParsePixelFormat parses FFmpeg's name for a pixel format, or its FourCC.
func ParsePixelFormat(name string) (PixelFormat, error) {
	name = strings.ToLower(name)
	if p, ok := namedPixels[name]; ok {
		return p, nil
	}
	m := planarName.FindStringSubmatch(name)
	if m == nil {
		return PixelFormat{}, errors.New("use yuv420p, yuv422p, yuv444p, yuv411p or gray, each with 9le to 12le for more bits, or yv12, nv12, nv21, yuyv or uyvy")
	}
	depth, _ := strconv.Atoi(m[2])
	return PixelFormat{planarChroma[m[1]], cmp.Or(depth, 8), yuv.Planar}, nil
}

// ParseSize parses WxH or a name such as cif.
func ParseSize(text string) (width, height int, err error) {
	text = strings.ToLower(text)
	if size, ok := namedSizes[text]; ok {
		return size[0], size[1], nil
	}
	w, h, _ := strings.Cut(text, "x")
	width, errW := strconv.Atoi(w)
	height, errH := strconv.Atoi(h)
	if errW != nil || errH != nil || width < 1 || height < 1 {
		return 0, 0, errors.New("use WIDTHxHEIGHT, or qcif, sif, cif, 4cif, 720p, 1080p or 2160p")
	}
	return width, height, nil
}

// ParseRate parses a frame rate such as 25, 12.5 or 30000/1001. The usual
// roundings of NTSC rates, such as 29.97, stand for the exact ones.
func ParseRate(text string) (yuv.Rate, error) {
	bad := errors.New("use a positive number such as 25 or 29.97, or a fraction such as 30000/1001")
	if num, den, ok := strings.Cut(strings.Replace(text, ":", "/", 1), "/"); ok {
		n, errN := strconv.ParseInt(num, 10, 32)
		d, errD := strconv.ParseInt(den, 10, 32)
		if errN != nil || errD != nil || n < 1 || d < 1 {
			return yuv.Rate{}, bad
		}
		return yuv.Rate{Num: int(n), Den: int(d)}, nil
	}
	fps, err := strconv.ParseFloat(text, 64)
	if inRange := fps >= 0.001 && fps <= 1e6; err != nil || !inRange {
		return yuv.Rate{}, bad
	}
	if whole := math.Ceil(fps); whole >= 15 && math.Abs(fps-whole/1.001) < 0.005 {
		return yuv.Rate{Num: 1000 * int(whole), Den: 1001}, nil
	}
	r := yuv.Rate{Num: int(math.Round(fps * 1000)), Den: 1000}
	for r.Den > 1 && r.Num%10 == 0 {
		r = yuv.Rate{Num: r.Num / 10, Den: r.Den / 10}
	}
	return r, nil
}

var (
	depthWord = regexp.MustCompile(`^(8|9|10|11|12)(?:b|bit|bits)$`)
	sizeWord  = regexp.MustCompile(`^(\d+x\d+|\d+p|[4q]?cif|sif)p?([\d.]*)$`)
	rateWord  = regexp.MustCompile(`^([\d.]+)(fps|hz)?$`)
)

// guess reads what it can from a name such as Kimono_1920x1080_24_10bit.yuv. A
// bare number is a rate only if it is a likely one and comes right after the size.
func guess(path string) Raw {
	name := strings.ToLower(filepath.Base(path))
	extension := filepath.Ext(name)
	words := strings.FieldsFunc(strings.TrimSuffix(name, extension), func(r rune) bool { return strings.ContainsRune("_- @", r) })
	var r Raw
	depth, afterSize := 0, -1
	for i, word := range append(words, cmp.Or(rawExtensions[extension], strings.TrimPrefix(extension, "."))) {
		if m := depthWord.FindStringSubmatch(word); m != nil {
			depth, _ = strconv.Atoi(m[1])
		} else if p, err := ParsePixelFormat(word); err == nil {
			r.Pixels = p
		} else if m := sizeWord.FindStringSubmatch(word); m != nil && r.Width == 0 {
			r.Width, r.Height, _ = ParseSize(m[1])
			r.Rate, _ = ParseRate(m[2])
			afterSize = i + 1
		} else if m := rateWord.FindStringSubmatch(word); m != nil {
			rate, err := ParseRate(m[1])
			if likely := i == afterSize && rate.Num >= 5*rate.Den && rate.Num <= 120*rate.Den; err == nil && (m[2] != "" || likely) {
				r.Rate = rate
			}
		}
	}
	if depth > 0 {
		r.Pixels = cmp.Or(r.Pixels, i420)
		r.Pixels.depth = depth
	}
	return r
}

// or fills in what r lacks from other.
func (r Raw) or(other Raw) Raw {
	return Raw{cmp.Or(r.Width, other.Width), cmp.Or(r.Height, other.Height), cmp.Or(r.Rate, other.Rate), cmp.Or(r.Pixels, other.Pixels)}
}

func (r Raw) format() yuv.Format {
	return yuv.Format{Width: r.Width, Height: r.Height, Chroma: r.Pixels.chroma, Depth: r.Pixels.depth}
}

func rawOf(h yuv.Header) Raw {
	return Raw{h.Format.Width, h.Format.Height, h.Rate, PixelFormat{h.Format.Chroma, h.Format.Depth, yuv.Planar}}
}

// agreesWith refuses a description that contradicts a file's own.
func (r Raw) agreesWith(f yuv.Format) error {
	if said := r.or(rawOf(yuv.Header{Format: f})).format(); said != f {
		return fmt.Errorf("its header says %v, not %v; --size and --pix-fmt are only for raw video", f, said)
	}
	return nil
}

func (v *Video) openRaw(o Options) (err error) {
	r := o.or(guess(v.file.Name))
	if o.Like != nil {
		r = r.or(rawOf(*o.Like))
	}
	if r.Width == 0 {
		return errors.New("raw video does not say its frame size; give it with --size WxH, or put it in the name, as in clip_352x288.yuv")
	}
	r = r.or(Raw{Rate: defaultRate, Pixels: i420})
	h := yuv.Header{Format: r.format(), Rate: r.Rate}
	if v.source, err = yuv.NewRawReader(v.file, h, r.Pixels.layout); err != nil {
		return err
	}
	size := int64(h.Format.RawSize())
	v.Frames = int(v.file.size / size)
	if v.file.size%size != 0 && (o.Need == 0 || o.Need > v.Frames) {
		return fmt.Errorf("%d bytes is not a whole number of %v frames (%.2f of them); check --size and --pix-fmt, or if the file is truncated, give --frames",
			v.file.size, h.Format, float64(v.file.size)/float64(size))
	}
	if r != o.Raw {
		o.Note(fmt.Sprintf("reading %s as %v at %v frames/s", v.file.Name, h.Format, h.Rate))
	}
	v.source = &widthCheck{Source: v.source, warn: func() {
		o.Note(fmt.Sprintf("warning: %s: its rows do not line up at a width of %d; check --size and --pix-fmt", v.file.Name, r.Width))
	}}
	return nil
}
