package input

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// Raw describes raw video. A field left zero is not known.
type Raw struct {
	Width, Height int
	Rate          yuv.Rate
	Pixels        PixelFormat
	retimed       bool // see retimedTag
}

// A PixelFormat is how raw samples are stored.
type PixelFormat struct {
	chroma yuv.Chroma
	depth  int
	layout yuv.Layout
}

var i420 = PixelFormat{yuv.C420, 8, yuv.Planar}

var defaultRate = yuv.Rate{Num: 30, Den: 1}

// or fills in what r lacks from other.
func (r Raw) or(other Raw) Raw {
	r.Width, r.Height = cmp.Or(r.Width, other.Width), cmp.Or(r.Height, other.Height)
	r.Rate, r.Pixels = cmp.Or(r.Rate, other.Rate), cmp.Or(r.Pixels, other.Pixels)
	return r
}

func (r Raw) format() yuv.Format {
	return yuv.Format{Width: r.Width, Height: r.Height, Chroma: r.Pixels.chroma, Depth: r.Pixels.depth}
}

// RawOf describes a video as it would be in a raw file.
func RawOf(h yuv.Header, layout yuv.Layout) Raw {
	return Raw{h.Format.Width, h.Format.Height, h.Rate, PixelFormat{h.Format.Chroma, h.Format.Depth, layout}, slices.Contains(h.Tags, retimedTag)}
}

// agreesWith refuses a description that contradicts a file's own.
func (r Raw) agreesWith(f yuv.Format) error {
	if said := r.or(RawOf(yuv.Header{Format: f}, yuv.Planar)).format(); said != f {
		return fmt.Errorf("it is %v, not %v; --size and --pix-fmt only describe raw video, and do not convert", f, said)
	}
	return nil
}

// layoutNames go after a format in messages.
var layoutNames = [...]string{yuv.YV12: " YV12", yuv.NV12: " NV12", yuv.NV21: " NV21", yuv.YUYV: " YUYV", yuv.UYVY: " UYVY"}

// describe gathers what is known of raw video: from flags, its name, the video that it goes with, and defaults.
func describe(name string, o Options) (Raw, error) {
	guessed, unreadable := guess(name)
	if unreadable != "" && o.Pixels == (PixelFormat{}) {
		return Raw{}, fmt.Errorf("its name says %s, but raw video must be YUV of 8 to 12 bits, low byte first and not shifted; convert it with FFmpeg, or if the name misleads, give --pix-fmt", unreadable)
	}
	r := o.or(guessed).or(o.Like)
	if r.Width == 0 {
		return Raw{}, errors.New("raw video does not say its frame size; give it with --size WxH, or put it in the name, as in clip_352x288.yuv")
	}
	return r.or(Raw{Rate: defaultRate, Pixels: i420}), nil
}

func (v *Video) openRaw(o Options) error {
	r, err := describe(v.file.Name, o)
	if err != nil {
		return err
	}
	h := yuv.Header{Format: r.format(), Rate: r.Rate}
	if v.source, err = yuv.NewRawReader(v.file.Reader, h, r.Pixels.layout); err != nil {
		return err
	}
	size := int64(h.Format.RawSize())
	v.layout = r.Pixels.layout
	v.seekable(h.Format.RawSize(), false)
	if v.file.size%size != 0 && (o.Need == 0 || o.Need > v.Frames) && !repeatsEvery(v.file.file, v.file.size, h.Format) {
		remedy := "check --size and --pix-fmt"
		if v.Frames > 0 && o.Like == (Raw{}) {
			remedy += fmt.Sprintf(", or if the file is truncated, read only the first %d with --frames", v.Frames)
		}
		return fmt.Errorf("%d bytes is not a whole number of %v frames (%.2f of them); %s", v.file.size, h.Format, float64(v.file.size)/float64(size), remedy)
	}
	if r != o.Raw {
		v.note(fmt.Sprintf("reading %s as %v%s at %v frames/s", v.file.Name, h.Format, layoutNames[r.Pixels.layout], h.Rate))
	}
	v.source = &widthCheck{Source: v.source, warn: func() {
		v.note(fmt.Sprintf("warning: %s: its rows do not line up at a width of %d; check --size and --pix-fmt", v.file.Name, r.Width))
	}}
	return nil
}

// repeatsEvery tells a truncated raw file from one of another frame size. A frame is
// much like the next. So it reports whether the file is far more like itself one frame
// on than at an unrelated distance, and more than at any that would divide its length.
func repeatsEvery(file io.ReaderAt, length int64, format yuv.Format) bool {
	const probes, probeSize, mostWrong = 128, 32, 16
	size := int64(format.RawSize())
	difference := func(distance int64) (sum int) {
		span := min(size, length-distance) - probeSize
		for i := range int64(probes) {
			var a, b [probeSize]byte
			at := (span * i / probes) &^ 1
			_, _ = file.ReadAt(a[:], at) // Reading the frames reports any error.
			_, _ = file.ReadAt(b[:], at+distance)
			for j := 0; j < probeSize; j += 2 {
				d := int(a[j]) - int(b[j])
				if format.Depth > 8 {
					d = int(binary.LittleEndian.Uint16(a[j:])) - int(binary.LittleEndian.Uint16(b[j:]))
				}
				sum += max(d, -d)
			}
		}
		return sum
	}
	if size < 4*probeSize || length < size+size/8 {
		return false
	}
	next := difference(size)
	if 2*next >= difference((size*3/8)&^1) {
		return false
	}
	for frames := max(2, length/size/mostWrong); frames <= length/size*mostWrong; frames++ {
		if length%frames == 0 && difference(length/frames) <= next {
			return false
		}
	}
	return true
}

// A widthCheck looks for a wrong frame size that happens to divide the file's
// length. In a picture, a sample is much like the one below it; with the wrong
// width, it is more like one at some other distance.
type widthCheck struct {
	yuv.Source
	warn func() // nil once the first frame has been checked
}

func (c *widthCheck) Read() (*yuv.Frame, error) {
	f, err := c.Source.Read()
	if err == nil && c.warn != nil {
		if !rowsLineUp(f.Planes[0]) {
			c.warn()
		}
		c.warn = nil
	}
	return f, err
}

func rowsLineUp(p yuv.Plane) bool {
	const probes, nearest = 1024, 32
	farthest := min(4*p.Width, len(p.Pix)/2)
	difference := func(distance int) (sum int) {
		for i := range probes {
			at := i * 7919 % (len(p.Pix) - farthest)
			d := int(p.Pix[at]) - int(p.Pix[at+distance])
			sum += max(d, -d)
		}
		return sum
	}
	if p.Width > farthest {
		return true
	}
	below := difference(p.Width)
	for distance := nearest; distance <= farthest; distance++ {
		if 3*difference(distance) < 2*below {
			return false
		}
	}
	return true
}
