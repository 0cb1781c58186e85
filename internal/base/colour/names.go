package colour

import (
	"slices"
	"strconv"

	"github.com/wz-codec/wz/yuv"
)

// A nameTable holds FFmpeg's names for each code point: first the one that it
// prints, and then any that its options or older releases use.
type nameTable[T ~uint8] map[T][]string

var primariesNames = nameTable[Primaries]{
	1: {"bt709"}, 2: {"unknown"}, 4: {"bt470m"}, 5: {"bt470bg"}, 6: {"smpte170m"}, 7: {"smpte240m"}, 8: {"film"},
	9: {"bt2020"}, 10: {"smpte428"}, 11: {"smpte431"}, 12: {"smpte432"}, 22: {"ebu3213", "jedec-p22"},
}

var transferNames = nameTable[Transfer]{
	1: {"bt709"}, 2: {"unknown"}, 4: {"bt470m", "gamma22"}, 5: {"bt470bg", "gamma28"}, 6: {"smpte170m"}, 7: {"smpte240m"},
	8: {"linear"}, 9: {"log100"}, 10: {"log316"}, 11: {"iec61966-2-4"}, 12: {"bt1361e"}, 13: {"iec61966-2-1"},
	14: {"bt2020-10"}, 15: {"bt2020-12"}, 16: {"smpte2084"}, 17: {"smpte428"}, 18: {"arib-std-b67"},
}

var matrixNames = nameTable[Matrix]{
	0: {"gbr", "rgb"}, 1: {"bt709"}, 2: {"unknown"}, 4: {"fcc"}, 5: {"bt470bg"}, 6: {"smpte170m"}, 7: {"smpte240m"},
	8: {"ycgco"}, 9: {"bt2020nc"}, 10: {"bt2020c"}, 11: {"smpte2085"}, 12: {"chroma-derived-nc"}, 13: {"chroma-derived-c"},
	14: {"ictcp"}, 15: {"ipt-c2"}, 16: {"ycgco-re"}, 17: {"ycgco-ro"},
}

func (t nameTable[T]) name(code T) string {
	if names := t[code]; names != nil {
		return names[0]
	}
	return strconv.Itoa(int(code))
}

func (t nameTable[T]) code(name string) (T, bool) {
	for code, names := range t {
		if slices.Contains(names, name) {
			return code, true
		}
	}
	return Unspecified, false
}

// String returns the name that FFmpeg prints, or the number if it has none.
func (p Primaries) String() string { return primariesNames.name(p) }

// String returns the name that FFmpeg prints, or the number if it has none.
func (t Transfer) String() string { return transferNames.name(t) }

// String returns the name that FFmpeg prints, or the number if it has none.
func (m Matrix) String() string { return matrixNames.name(m) }

// ParsePrimaries returns the code point that FFmpeg so names, or Unspecified and false.
func ParsePrimaries(name string) (Primaries, bool) { return primariesNames.code(name) }

// ParseTransfer returns the code point that FFmpeg so names, or Unspecified and false.
func ParseTransfer(name string) (Transfer, bool) { return transferNames.code(name) }

// ParseMatrix returns the code point that FFmpeg so names, or Unspecified and false.
func ParseMatrix(name string) (Matrix, bool) { return matrixNames.code(name) }

// Portable returns d without the code points that some release of FFmpeg refuses for YUV samples.
func (d Description) Portable() Description {
	const lastMatrix = 14 // in FFmpeg 4.4
	if primariesNames[d.Primaries] == nil {
		d.Primaries = Unspecified
	}
	if transferNames[d.Transfer] == nil {
		d.Transfer = Unspecified
	}
	if matrixNames[d.Matrix] == nil || d.Matrix == Identity || d.Matrix > lastMatrix {
		d.Matrix = Unspecified
	}
	return d
}

// PixelFormat returns FFmpeg's name for planar samples, with the low byte first.
func PixelFormat(chroma yuv.Chroma, depth int) string {
	name := [...]string{yuv.C420: "yuv420p", yuv.C422: "yuv422p", yuv.C444: "yuv444p", yuv.C411: "yuv411p", yuv.Grey: "gray"}[chroma]
	if depth > 8 {
		name += strconv.Itoa(depth) + "le"
	}
	return name
}
