package ffmpeg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// An Input is what FFmpeg is to read. It may be probed, and then decoded once.
// Its name is never taken for an option or a protocol, and its content cannot
// refer FFmpeg to the network.
type Input struct {
	args []string
	pipe *pipe // nil for files
}

// File returns the input that reads a file.
func File(name string) Input {
	return Input{args: []string{"-protocol_whitelist", "file", "-i", "file:" + name}}
}

// Sequence returns the input that reads numbered images, such as frame%04d.exr, from the first number on.
func Sequence(pattern string, first int) Input {
	return Input{args: append([]string{"-f", "image2", "-start_number", strconv.Itoa(first)}, File(pattern).args...)}
}

// Pipe returns the input that reads r.
func Pipe(r io.Reader) Input {
	return Input{args: []string{"-protocol_whitelist", "pipe", "-i", "pipe:0"}, pipe: &pipe{source: r}}
}

// stdin returns the standard input of the process that decodes the input.
func (in Input) stdin() io.Reader {
	if in.pipe == nil {
		return nil
	}
	return in.pipe.whole()
}

// A Decoding says which stream to decode, and to what.
type Decoding struct {
	Stream      int    // its Index
	Decoder     string // empty for FFmpeg's choice
	PixelFormat string
	// Range is "tv" or "pc" for a stream that is YUV and stays so. Its levels are then kept as they are.
	Range string
}

// Frames are the raw frames of a stream, upright, each once, and all of the first one's size.
// Next moves to a frame, and Read gives its samples, which must be read whole.
type Frames struct {
	*Process
	list *listing
}

// A Frame describes the samples that come next.
type Frame struct {
	Width, Height  int
	Aspect         Ratio // of a pixel
	Bytes          int64
	Time, Duration float64 // in seconds
}

// Decode starts decoding. The caller must close the result.
func (in Input) Decode(ctx context.Context, d Decoding) (*Frames, error) {
	var decoder []string
	if d.Decoder != "" {
		decoder = []string{"-c:" + strconv.Itoa(d.Stream), d.Decoder}
	}
	filter := "format=" + d.PixelFormat
	if d.Range != "" {
		filter = fmt.Sprintf("scale=in_range=%[1]s:out_range=%[1]s,%s", d.Range, filter)
	}
	// Y4M has no timestamps, and FFmpeg up to 5.1 writes it wrongly at odd widths over 8 bits.
	// So the tee muxer writes each frame twice to one pipe: as a line of a listing, and then as samples.
	output := []string{
		"-map", "0:" + strconv.Itoa(d.Stream), "-vf", filter, "-c:v", "rawvideo", "-threads", "1", "-enc_time_base", "1/1000000",
		"-f", "tee", "[f=framecrc:flush_packets=1]pipe:1|[f=rawvideo:flush_packets=1]pipe:1",
	}
	p, err := Start(ctx, in.stdin(), slices.Concat(decoder, in.args, Passthrough(ctx), output)...)
	if err != nil {
		return nil, err
	}
	return &Frames{p, newListing(p)}, nil
}

// Next returns the next frame's description, or io.EOF.
func (f *Frames) Next() (Frame, error) {
	l := f.list
	p, err := l.next()
	if err != nil {
		return Frame{}, err
	}
	return Frame{Width: l.width, Height: l.height, Aspect: l.aspect, Bytes: p.bytes, Time: l.seconds(p, p.pts), Duration: l.seconds(p, p.duration)}, nil
}

// Read reads the samples of the frame that Next described.
func (f *Frames) Read(buf []byte) (int, error) {
	n, err := f.list.r.Read(buf)
	if errors.Is(err, io.EOF) {
		err = errors.New("FFmpeg's output ends inside a frame")
	}
	return n, err
}

// Y4M starts converting the first video stream to the format, of those that package yuv has, that FFmpeg
// finds nearest. Released streams were coded against its pictures, so its options must not change.
func (in Input) Y4M(ctx context.Context) (*Process, error) {
	const formats = "format=yuv420p|yuv422p|yuv444p|yuv411p|yuvj420p|yuvj422p|yuvj444p|gray|gray9le|gray10le|gray12le|" +
		"yuv420p9le|yuv422p9le|yuv444p9le|yuv420p10le|yuv422p10le|yuv444p10le|yuv420p12le|yuv422p12le|yuv444p12le"
	output := []string{"-map", "0:v:0", "-vf", formats, "-strict", "-1", "-f", "yuv4mpegpipe", "pipe:1"}
	return Start(ctx, in.stdin(), slices.Concat(in.args, Passthrough(ctx), output)...)
}

// PNG returns the first picture of an input as an 8-bit PNG file with alpha. Any damage is an error.
// fullRange says that it is YCbCr of that range, whatever FFmpeg finds.
func (in Input) PNG(ctx context.Context, fullRange bool) ([]byte, error) {
	args := slices.Clone(in.args)
	if fullRange {
		args = append(args, "-vf", "scale=in_range=pc")
	}
	p, err := Start(ctx, in.stdin(), append(args, "-frames:v", "1", "-pix_fmt", "rgba", "-c:v", "png", "-compression_level", "0", "-f", "image2pipe", "pipe:1")...)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	data, err := io.ReadAll(p)
	if err == nil && p.Complaints() != "" {
		return nil, fmt.Errorf("FFmpeg failed: %s", p.Complaints())
	}
	return data, err
}
