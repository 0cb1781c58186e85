package input

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wz-codec/wz/internal/container/embed"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
)

// A Kind is what a file's extension says that it holds.
type Kind int

// The kinds of file.
const (
	Unknown   Kind = iota
	Stream         // a .wz stream
	Y4M            // YUV4MPEG2
	PlanarRaw      // raw video of any planar format
	OtherRaw       // raw video of the format that the extension names
	H264           // bare H.264
	Image          // one picture
	Movie          // a container, or the bare stream of another codec
)

var extensions = [...]string{
	Stream:    "wz",
	Y4M:       "y4m",
	PlanarRaw: "yuv raw cif qcif sif",
	OtherRaw:  "i420 yv12 nv12 nv21 yuyv yuy2 uyvy gray y rgb bgr p010 v210",
	H264:      "264 h264 avc jsv",
	Image:     "png jpg jpeg tif tiff bmp gif webp avif heic jxl jp2 pgm ppm pnm pam tga dpx exr apng",
	Movie:     "mp4 m4v mov mkv webm avi ts m2ts mts mpg mpeg m2v vob flv wmv ogv mxf 3gp nut ivf obu 265 h265 hevc 266",
}

func extensionOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

// KindOf returns the kind of a file's name, in any letter case.
func KindOf(name string) Kind {
	extension := extensionOf(name)
	return Kind(max(0, slices.IndexFunc(extensions[:], func(list string) bool { return slices.Contains(strings.Fields(list), extension) })))
}

const matroskaSignature = "\x1a\x45\xdf\xa3"

// otherSignatures start AVI, Ogg, FLV, IVF, PNG and GIF files.
var otherSignatures = []string{"RIFF", "OggS", "FLV\x01", "DKIF", "\x89PNG", "GIF8"}

// isSigned reports whether the file starts as MP4 or Matroska does, or with one of some other signatures.
func (f *File) isSigned(others ...string) bool {
	start := string(f.start())
	return len(start) >= 8 && (start[4:8] == "ftyp" || start[:4] == matroskaSignature || slices.Contains(others, start[:4]))
}

// IsContainer reports whether the file starts as MP4, Matroska or an MPEG transport stream does.
func (f *File) IsContainer() bool {
	const syncByte, packetSize = 0x47, 188
	if f.isSigned() {
		return true
	}
	if start := f.start(); len(start) == 0 || start[0] != syncByte {
		return false
	}
	packets, _ := f.Peek(2*packetSize + 1)
	return len(packets) > 2*packetSize && packets[packetSize] == syncByte && packets[2*packetSize] == syncByte
}

// H264 starts taking the H.264 out of a container. The caller must close the result.
func (f *File) H264(ctx context.Context) (*ffmpeg.Process, error) {
	if f.path == "" {
		return ffmpeg.Pipe(f).H264(ctx)
	}
	return ffmpeg.File(f.path).H264(ctx)
}

// CarriesStream reports whether the file is H.264 with a stream embedded in it.
func (f *File) CarriesStream() bool {
	if !f.IsH264() {
		return false
	}
	start, _ := f.Peek(embed.Reach)
	return embed.Carries(start)
}

// describesItself reports whether the file is of a kind that has its own frame size.
func (f *File) describesItself() bool {
	kind := KindOf(f.Name)
	return kind == H264 || kind == Image || kind == Movie || f.isSigned(otherSignatures...) || f.sequence.paths != nil
}

// HoldsStream is CarriesStream for a container too, if that can be opened again.
func (f *File) HoldsStream(ctx context.Context) bool {
	if f.path == "" || !f.IsContainer() {
		return f.CarriesStream()
	}
	process, err := f.H264(ctx)
	if err != nil {
		return false
	}
	defer process.Close()
	start, _ := io.ReadAll(io.LimitReader(process, embed.Reach)) // Video will meet any error again.
	return embed.Carries(start)
}
