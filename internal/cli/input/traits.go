package input

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// FFmpeg's names of pixel formats.
var (
	yuvName  = regexp.MustCompile(`^(?:yuv([aj]?)(4\d\d)p|gray)(\d+|f\d+)?(?:[lb]e)?$`)
	deepName = regexp.MustCompile(`(?:p|rgb|bgr|xyz|ya|ggr|ggb|brg|rbg)(9|1[0246])(?:msb)?[lb]e$|(48|64|96|128|f16|f32)(?:[lb]e)?$`)

	// planarTwins has the planar format with the same samples as each that is not planar.
	planarTwins = map[string]string{
		"nv12": "yuv420p", "nv21": "yuv420p", "nv16": "yuv422p", "nv20": "yuv422p10", "nv24": "yuv444p", "nv42": "yuv444p",
		"yuyv422": "yuv422p", "uyvy422": "yuv422p", "yvyu422": "yuv422p", "uyyvyy411": "yuv411p",
		"p010": "yuv420p10", "p012": "yuv420p12", "p016": "yuv420p16", "p210": "yuv422p10", "p212": "yuv422p12", "p216": "yuv422p16",
		"p410": "yuv444p10", "p412": "yuv444p12", "p416": "yuv444p16", "y210": "yuv422p10", "y212": "yuv422p12", "y216": "yuv422p16",
		"vuyx": "yuv444p", "vyu444": "yuv444p", "xv30": "yuv444p10", "v30x": "yuv444p10", "xv36": "yuv444p12", "xv48": "yuv444p16",
		"vuya": "yuva444p", "ayuv": "yuva444p", "uyva": "yuva444p", "ayuv64": "yuva444p16",
		"monow": "gray", "monob": "gray", "none": "yuv420p", "": "yuv420p",
	}
	// finerChroma has a sampling that loses nothing of each that the codec lacks.
	finerChroma = map[string]string{"410": "420", "440": "444"}
)

// storageOf returns the storage nearest to a stream's pixel format. What is not YUV or grey is taken as RGB.
func storageOf(stream ffmpeg.Stream) storage {
	const widest = 16
	name := stream.PixelFormat
	m := yuvName.FindStringSubmatch(cmp.Or(planarTwins[strings.TrimSuffix(strings.TrimSuffix(name, "le"), "be")], name))
	if m == nil {
		s := storage{chroma: yuv.C444, depth: 8, rgba: true}
		if deep := deepName.FindStringSubmatch(name); deep != nil {
			depth, _ := strconv.Atoi(deep[1])
			s.depth = cmp.Or(depth, widest)
		}
		return s
	}
	s := storage{chroma: planarChroma[cmp.Or(finerChroma[m[2]], m[2])], depth: 8, alpha: m[1] == "a"}
	if m[3] != "" {
		depth, _ := strconv.Atoi(m[3]) // 0 for floating point
		s.depth = min(max(cmp.Or(depth, widest), 8), widest)
	}
	limited := slices.Contains(stream.Traits, "tv")
	s.fullRange = m[1] == "j" || slices.Contains(stream.Traits, "pc") || s.chroma == yuv.Grey && !limited
	return s
}

// inFFmpeg returns the nearest storage that FFmpeg has a name for, and the name.
func (s storage) inFFmpeg() (storage, string) {
	switch {
	case s.rgba && s.depth > 8:
		return s, "rgba64le"
	case s.rgba:
		return s, "rgba"
	case s.alpha && s.chroma == yuv.C420 && s.depth == 12:
		s.chroma = yuv.C444
	}
	name := colour.PixelFormat(s.chroma, s.depth)
	if s.alpha {
		name = strings.Replace(name, "yuv", "yuva", 1)
	}
	return s, name
}

// tagsOf returns the Y4M tags of a stream whose frames come in the given storage.
func tagsOf(stream ffmpeg.Stream, s storage, fieldOrder string, aspect ffmpeg.Ratio) []string {
	tags := []string{fieldOrder, fmt.Sprintf("A%d:%d", aspect.Num, aspect.Den)}
	has := func(trait string) bool { return slices.Contains(stream.Traits, trait) }
	switch {
	case s.chroma != yuv.C420 || s.depth != 8: // Y4M has no way to give the siting.
	case has("left"):
		tags = append(tags, "C420mpeg2")
	case has("topleft"):
		tags = append(tags, "C420paldv")
	default:
		tags = append(tags, "C420jpeg")
	}
	if s.fullRange {
		tags = append(tags, colour.FullRangeTag)
	} else if s.rgba || has("tv") {
		tags = append(tags, colour.LimitedRangeTag)
	}
	d := colourOf(stream.Traits)
	if s.rgba {
		d.Matrix = rgbMatrix
	}
	return colour.With(yuv.Header{Tags: tags}, d).Tags
}

// colourOf finds the trait that is matrix/primaries/transfer, or one name for all three.
func colourOf(traits []string) colour.Description {
	for _, trait := range traits {
		names := strings.Split(trait, "/")
		if len(names) != 3 {
			names = []string{trait, trait, trait}
		}
		var d colour.Description
		d.Matrix, _ = colour.ParseMatrix(names[0])
		d.Primaries, _ = colour.ParsePrimaries(names[1])
		d.Transfer, _ = colour.ParseTransfer(names[2])
		if d != colour.Unknown {
			return d
		}
	}
	return colour.Unknown
}
