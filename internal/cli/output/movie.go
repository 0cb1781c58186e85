package output

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// The index goes first, so that play can start during a download.
var movFlags = []string{"-movflags", "+faststart+write_colr"}

// containers has, for each extension, FFmpeg's muxer and the codecs to use, the best first.
var containers = map[string]struct {
	muxer   string
	options []string
	codecs  []codec
}{
	".mkv": {"matroska", nil, []codec{ffv1}},
	".mp4": {"mp4", movFlags, []codec{x264, mpeg4}},
	".mov": {"mov", movFlags, []codec{x264, mpeg4}},
}

// IsMovie reports whether a name is that of a file that a Movie writes.
func IsMovie(name string) bool { return containers[extensionOf(name)].muxer != "" }

// A Movie is a container and a codec that the FFmpeg on PATH can write.
type Movie struct {
	extension string
	codec     codec
}

// FindMovie returns the Movie for a name of which IsMovie is true, or says why FFmpeg cannot write it.
func FindMovie(ctx context.Context, name string) (Movie, error) {
	extension := extensionOf(name)
	var err error
	for _, c := range containers[extension].codecs {
		err = ffmpeg.CheckEncoder(ctx, c.encoder)
		if err == nil {
			return Movie{extension, c}, nil
		}
	}
	return Movie{}, fmt.Errorf("writing %s needs FFmpeg, but %w; .y4m and numbered images do not", extension, err)
}

// Create starts FFmpeg, which writes the file at path, whatever its extension. FFmpeg ends with ctx.
func (m Movie) Create(ctx context.Context, path string, h yuv.Header, warn Warn) (Writer, error) {
	coded := m.codec.format(h)
	if m.codec.caveat != "" {
		warn(m.codec.caveat)
	}
	if !m.codec.lossless && loses(h.Format, coded) {
		warn(fmt.Sprintf("the video is %v, and is written as %v for ordinary players; .mkv keeps it as it is", h.Format, coded))
	}
	container := containers[m.extension]
	sink, err := ffmpeg.StartSink(ctx, path, slices.Concat(
		[]string{"-f", "rawvideo", "-pix_fmt", colour.PixelFormat(coded.Chroma, coded.Depth), "-s", fmt.Sprintf("%dx%d", coded.Width, coded.Height)},
		[]string{"-framerate", h.Rate.String(), "-i", "pipe:0"},
		m.labels(h),
		[]string{"-c:v", m.codec.encoder}, m.codec.options,
		[]string{"-fflags", "+bitexact", "-f", container.muxer}, container.options,
	)...)
	if err != nil {
		return nil, err
	}
	return &movieWriter{Sink: sink, raw: yuv.NewRawWriter(sink, coded), source: h.Format, coded: coded, convert: m.codec.convert}, nil
}

// loses reports whether a change of format shows: grey gains only blank chroma, and 4:1:1 is coarser one way.
func loses(from, to yuv.Format) bool {
	if from.Chroma == yuv.Grey {
		from.Chroma = to.Chroma
	}
	return from.Width != to.Width || from.Height != to.Height || from.Chroma != to.Chroma || from.Depth > to.Depth
}

// FFmpeg's names for what Y4M tags say.
var (
	fieldModes      = map[string]string{"Ip": "prog", "It": "tff", "Ib": "bff"}
	chromaLocations = map[string]string{"C420mpeg2": "left", "C420jpeg": "center", "C420paldv": "topleft"}
)

// lookUp returns the table's entry for the first of a header's tags that has one, or "".
func lookUp(table map[string]string, h yuv.Header) string {
	for _, tag := range h.Tags {
		if name, ok := table[tag]; ok {
			return name
		}
	}
	return ""
}

func interlaced(h yuv.Header) bool {
	mode := lookUp(fieldModes, h)
	return mode == "tff" || mode == "bff"
}

// labels returns the options that say how a video is to be shown. Colour is set on the frames,
// where later releases of FFmpeg look, and alike on the encoder, so that none converts any sample.
func (m Movie) labels(h yuv.Header) []string {
	var filters, params, options []string
	label := func(param, option, value string) {
		params, options = append(params, param+"="+value), append(options, option, value)
	}
	d := colour.Of(h).Portable()
	label("color_primaries", "-color_primaries", strconv.Itoa(int(d.Primaries)))
	label("color_trc", "-color_trc", strconv.Itoa(int(d.Transfer)))
	label("colorspace", "-colorspace", strconv.Itoa(int(d.Matrix)))
	switch {
	case fullRange(h) && m.codec.limitedOnly:
		filters = append(filters, "scale=in_range=pc:out_range=tv")
		label("range", "-color_range", "tv")
	case fullRange(h):
		label("range", "-color_range", "pc")
	case d != colour.Unknown || slices.Contains(h.Tags, colour.LimitedRangeTag):
		label("range", "-color_range", "tv")
	}
	if mode := lookUp(fieldModes, h); mode != "" {
		params = append(params, "field_mode="+mode)
	}
	if interlaced(h) {
		options = append(options, m.codec.interlaced...)
	}
	if location := lookUp(chromaLocations, h); location != "" {
		options = append(options, "-chroma_sample_location", location)
	}
	if a := baselayer.Aspect(h); a.Num > 0 {
		filters = append(filters, fmt.Sprintf("setsar=sar=%d/%d:max=%d", a.Num, a.Den, max(a.Num, a.Den)))
	}
	filters = append(filters, "setparams="+strings.Join(params, ":"))
	return append(options, "-vf", strings.Join(filters, ","))
}

// A movieWriter pipes raw video, as FFmpeg up to 5.1 misreads Y4M of odd width and over 8 bits.
type movieWriter struct {
	*ffmpeg.Sink
	raw           *yuv.Writer
	source, coded yuv.Format
	convert       func(*yuv.Frame, yuv.Format) *yuv.Frame
}

func (w *movieWriter) Write(f *yuv.Frame) error {
	if err := checkFormat(f, w.source); err != nil {
		return err
	}
	return w.raw.Write(w.convert(f, w.coded))
}
