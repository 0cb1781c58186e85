package input

import (
	"cmp"
	"errors"
	"math"
	"path/filepath"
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

var (
	splitDepth     = regexp.MustCompile(`(\d)[- ](bits?)\b`)
	depthWord      = regexp.MustCompile(`^(8|9|10|11|12)(?:b|bit|bits)$`)
	sizeWord       = regexp.MustCompile(`^(?:(?:.*\D)?(\d+x\d+)|(?:.*\.)?(\d+[pi]|[4q]?cif|sif))[pi]?([\d.]*)$`)
	rateWord       = regexp.MustCompile(`^([\d.]+)(fps|hz)?$`)
	unreadableWord = regexp.MustCompile(`^(1[3-6]bits?|p[024]1[026](le|be)?|[vy]210|(rgb|bgr|gbrp)a?\d*(le|be)?|(yuv)?4\d\dp(\d+be|1[3-6](le)?)|gr[ae]y1[3-6](le|be)?)$`)
)

// guess reads what it can from a name such as Kimono_1920x1080_24_10bit.yuv. A
// bare number is a rate only if it is a likely one, and comes after the size or the
// pixel format that follows it. unreadable is a word that names a format that package yuv lacks.
func guess(path string) (r Raw, unreadable string) {
	name := strings.ToLower(filepath.Base(path))
	stem := splitDepth.ReplaceAllString(strings.ReplaceAll(strings.TrimSuffix(name, filepath.Ext(name)), "_", " "), "$1$2")
	words := strings.FieldsFunc(stem, func(r rune) bool { return strings.ContainsRune("- @", r) })
	extension := extensionOf(name)
	if extension == "y" {
		extension = "gray"
	}
	depth, afterSize := 0, -1
	for i, word := range append(words, extension) {
		if m := depthWord.FindStringSubmatch(word); m != nil {
			depth, _ = strconv.Atoi(m[1])
		} else if p, err := ParsePixelFormat(word); err == nil {
			if r.Pixels = p; afterSize == i {
				afterSize++
			}
		} else if unreadableWord.MatchString(word) {
			unreadable = word
		} else if m := sizeWord.FindStringSubmatch(word); m != nil && r.Width == 0 {
			r.Width, r.Height, _ = ParseSize(m[1] + m[2])
			r.Rate, afterSize = cmp.Or(rateInName(m[3]), r.Rate), i+1
		} else if m := rateWord.FindStringSubmatch(word); m != nil {
			rate := rateInName(m[1])
			if likely := i == afterSize && r.Rate.Den == 0 && rate.Num >= 5*rate.Den && rate.Num <= 120*rate.Den; m[2] != "" || likely {
				r.Rate = cmp.Or(rate, r.Rate)
			}
		}
	}
	if depth > 0 {
		r.Pixels = cmp.Or(r.Pixels, i420)
		r.Pixels.depth = depth
	}
	return r, unreadable
}

// pointless has the NTSC rates as names spell them, with no decimal point.
var pointless = map[string]string{"2397": "23.976", "2398": "23.976", "23976": "23.976", "2997": "29.97", "5994": "59.94"}

// rateInName returns the zero Rate for text that is not one.
func rateInName(text string) yuv.Rate {
	rate, _ := ParseRate(cmp.Or(pointless[text], text))
	return rate
}
