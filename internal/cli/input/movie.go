package input

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// openForeign opens what only FFmpeg reads.
func (v *Video) openForeign(ctx context.Context, o Options) error {
	// Both look at the start of a pipe, so they come before FFmpeg takes it.
	known, obstacle := v.file.describesItself(), v.file.obstacle()
	switch err := v.openMovie(ctx, v.file, o); {
	case err == nil || ctx.Err() != nil || errors.Is(err, errNoVideo) || errors.Is(err, yuv.ErrUnsupported):
		return err
	case errors.Is(err, ffmpeg.ErrMissing) && known:
		return fmt.Errorf("this kind of file needs FFmpeg, but %w", err)
	case obstacle != nil:
		return obstacle
	case !known:
		return fmt.Errorf("it is not Y4M or H.264, and raw video needs --size; anything else needs FFmpeg, but %w", err)
	default:
		return err
	}
}

// forFFmpeg has FFmpeg read the file by name if it can, as some formats need to seek.
func (f *File) forFFmpeg(content io.Reader) ffmpeg.Input {
	if f.sequence.paths != nil {
		return ffmpeg.Sequence(f.Name, f.sequence.first)
	}
	takenForPattern := KindOf(f.path) == Image && strings.Contains(f.path, "%")
	if f.path == "" || takenForPattern {
		return ffmpeg.Pipe(content)
	}
	return ffmpeg.File(f.path)
}

// reorderDepth is the most frames that H.264 and HEVC may decode ahead of the one shown.
const reorderDepth = 16

// openMovie probes the file's streams, and starts decoding the main one.
func (v *Video) openMovie(ctx context.Context, content io.Reader, o Options) error {
	if o.Unconverted {
		return v.openUnconverted(ctx, content)
	}
	v.converted = true
	in, packets := v.file.forFFmpeg(content), 0
	if v.file.sequence.paths != nil {
		packets = 1
	} else if o.Need > 0 {
		packets = o.Need + 2*reorderDepth
	}
	streams, err := in.Probe(ctx, packets)
	if err != nil {
		return err
	}
	stream, err := mainStream(streams)
	if err != nil {
		return err
	}
	if v.file.file != nil && isFullRangeTIFF(v.file.file) {
		stream.Traits = append(stream.Traits, "pc")
	}
	fieldOrder := in.FieldOrder(ctx, stream)
	s, decoding := v.planDecoding(ctx, stream)
	frames, err := in.Decode(ctx, decoding)
	if err != nil {
		return err
	}
	v.process, v.complaints = frames.Process, frames.Complaints
	first, err := frames.Next()
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("FFmpeg could decode no frame of it: %s", cmp.Or(frames.Complaints(), "it is empty or damaged"))
	} else if err != nil {
		return err
	}
	pace := cadenceOf(stream, fieldOrder != "Ip")
	m := &movie{frames: frames, first: &first, storage: s, converter: converter{warn: v.warn}}
	m.header = yuv.Header{Format: s.format(first.Width, first.Height), Rate: pace.rate, Tags: tagsOf(stream, s, fieldOrder, first.Aspect)}
	if err := m.header.Validate(); err != nil {
		return err
	}
	unseen := !stream.Timing.Whole && (packets == 0 || stream.Timing.Packets < packets) // the rest of a pipe
	v.source = v.paced(m, pace, stream.Timing, unseen, o)
	return nil
}

var errNoVideo = errors.New("it has no video")

// mainStream prefers moving pictures to a thumbnail, then the stream that a player would choose, then the first.
func mainStream(streams []ffmpeg.Stream) (ffmpeg.Stream, error) {
	if len(streams) == 0 {
		return ffmpeg.Stream{}, fmt.Errorf("%w, only sound or other data; give a file with moving pictures", errNoVideo)
	}
	streams = slices.DeleteFunc(streams, func(s ffmpeg.Stream) bool { return s.Cover })
	if len(streams) == 0 {
		return ffmpeg.Stream{}, fmt.Errorf("%w, only cover art; give a file with moving pictures", errNoVideo)
	}
	rank := func(s ffmpeg.Stream) []int {
		sized, chosen, stillArea := min(s.Width, 1), 0, 0
		if s.Default {
			chosen = 1
		}
		if s.Timing.Packets < 2 {
			stillArea = s.Width * s.Height
		}
		return []int{sized, min(s.Timing.Packets, 2), stillArea, chosen}
	}
	return slices.MaxFunc(streams, func(a, b ffmpeg.Stream) int { return slices.Compare(rank(a), rank(b)) }), nil
}

// alphaDecoders read the alpha that FFmpeg's own decoders of these codecs leave out.
var alphaDecoders = map[string]string{"vp8": "libvpx", "vp9": "libvpx-vp9"}

func (v *Video) planDecoding(ctx context.Context, stream ffmpeg.Stream) (storage, ffmpeg.Decoding) {
	s, d := storageOf(stream), ffmpeg.Decoding{Stream: stream.Index}
	if decoder := alphaDecoders[stream.Codec]; stream.SideAlpha && decoder != "" {
		if ffmpeg.HasDecoder(ctx, decoder) {
			s.alpha, d.Decoder = true, decoder
		} else {
			v.warn("has transparency (alpha), which is ignored; install an FFmpeg with libvpx to have it laid on a background")
		}
	}
	s, d.PixelFormat = s.inFFmpeg()
	if s.fullRange {
		d.Range = "pc"
	} else if !s.rgba {
		d.Range = "tv"
	}
	return s, d
}

// A movie is a yuv.Source of the frames that FFmpeg decodes, each once.
type movie struct {
	frames    *ffmpeg.Frames
	first     *ffmpeg.Frame // until it is read
	header    yuv.Header
	storage   storage
	converter converter
	raw       []byte
}

func (m *movie) Header() yuv.Header { return m.header }

func (m *movie) Read() (*yuv.Frame, error) {
	f, err := m.readTimed()
	return f.frame, err
}

func (m *movie) readTimed() (_ timedFrame, err error) {
	var next ffmpeg.Frame
	if m.first != nil {
		next, m.first = *m.first, nil
		m.raw = make([]byte, m.storage.size(m.header.Format))
	} else {
		next, err = m.frames.Next()
	}
	if err != nil {
		return timedFrame{}, err
	}
	if next.Bytes != int64(len(m.raw)) {
		return timedFrame{}, fmt.Errorf("FFmpeg gave a frame of %d bytes, where %v has %d; convert the file to Y4M first", next.Bytes, m.header.Format, len(m.raw))
	}
	if _, err := io.ReadFull(m.frames, m.raw); err != nil {
		return timedFrame{}, err
	}
	f, err := m.converter.frame(m.raw, m.storage, m.header.Format)
	return timedFrame{f, next.Time, next.Duration}, err
}

var (
	errIndexAtEnd = errors.New("this MP4 or MOV file has its index at its end, which cannot be reached through a pipe; " +
		"give the file by name, or move the index with ffmpeg -i IN -c copy -movflags +faststart OUT")
	errAnimatedWebP = errors.New("it is an animated WebP, which this FFmpeg cannot decode; " +
		"install FFmpeg 9 or later, or write its frames to a folder, as with magick IN.webp -coalesce frames/%04d.png")
)

// obstacle returns what the start of a file gives as the cause, if FFmpeg should fail on it, or nil.
// It waits for no more of a pipe than has arrived.
func (f *File) obstacle() error {
	start, _ := f.Peek(f.Buffered())
	switch {
	case isAnimatedWebP(start):
		return errAnimatedWebP
	case f.path == "" && mediaPrecedesIndex(start):
		return errIndexAtEnd
	}
	return nil
}

// isAnimatedWebP looks at the flags of the extended header (RFC 9649, 2.7).
func isAnimatedWebP(start []byte) bool {
	const flagsAt, animation = 20, 0x02
	return len(start) > flagsAt && string(start[:4]) == "RIFF" && string(start[8:16]) == "WEBPVP8X" && start[flagsAt]&animation != 0
}

// mediaPrecedesIndex reports whether these are the boxes of an MP4 or MOV file, and mdat comes before moov.
func mediaPrecedesIndex(start []byte) bool {
	const boxHeader = 8 // a length and a type
	for len(start) >= boxHeader {
		length, kind := uint64(binary.BigEndian.Uint32(start)), string(start[4:boxHeader])
		if kind == "mdat" {
			return true
		}
		if kind == "moov" || length < boxHeader || length > uint64(len(start)) {
			break
		}
		start = start[length:]
	}
	return false
}
