package input

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/yuv"
)

var namedSizes = map[string][2]int{
	"qcif": {176, 144}, "sif": {352, 240}, "cif": {352, 288}, "4cif": {704, 576},
	"576p": {720, 576}, "576i": {720, 576}, "720p": {1280, 720}, "1080p": {1920, 1080}, "1080i": {1920, 1080}, "2160p": {3840, 2160},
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
