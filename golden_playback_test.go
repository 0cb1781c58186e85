package wz_test

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/yuv"
)

// packetKinds are the packets that a playback can lose, by their kind in the format.
var packetKinds = map[string][]byte{
	"headers": {0},
	"base":    {1},
	"layers":  {2, 3, 4, 5, 6, 7, 8, 9},
	"packets": {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13},
	"live":    {1, 2, 3, 4, 5, 6, 7, 8, 9, 15},
}

// playback returns a stream and the options that play it as a list of settings says:
//
//	layers=K     decode so many layers
//	keep=P       truncate the file to P% of its bytes
//	lose-KIND=P  lose P% of the packets of a kind in packetKinds
//	side=NAME    take the side information from another golden stream
//	blot=P       and paint P% of its macroblocks grey, which no damage map tells of
//
// It uses nothing but the public API, as the hashes depend on all that it does.
func playback(t *testing.T, data []byte, how string) ([]byte, wz.DecodeOptions) {
	var o wz.DecodeOptions
	var side []*yuv.Frame
	for setting := range strings.FieldsSeq(how) {
		key, value, _ := strings.Cut(setting, "=")
		number, _ := strconv.Atoi(value) // A name is no number.
		switch kinds := packetKinds[strings.TrimPrefix(key, "lose-")]; {
		case key == "layers":
			o.Layers, o.BaseOnly = number, number == 0
		case key == "keep":
			data = data[:len(data)*number/100]
		case kinds != nil:
			data = losePackets(data, kinds, number)
		case key == "side":
			var report *wz.Report
			side, report = decode(t, readGolden(t, value+".wz"), wz.DecodeOptions{})
			o.SideInfo = yuv.NewSource(report.Video, side)
		case key == "blot":
			blot(side, number)
		default:
			t.Fatalf("unknown setting %q", setting)
		}
	}
	return data, o
}

// scramble is the output function of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x + 1) * 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func chosen(i, percent int) bool { return scramble(uint64(i))%100 < uint64(percent) }

// losePackets spares the first packet, so that the stream can be played.
func losePackets(data, kinds []byte, percent int) []byte {
	var kept bytes.Buffer
	for i := 0; len(data) > 0; i++ {
		kind, size := data[1]&15, int(binary.BigEndian.Uint16(data[2:])&(1<<14-1))+1
		if i == 0 || !slices.Contains(kinds, kind) || !chosen(i, percent) {
			kept.Write(data[:size])
		}
		data = data[size:]
	}
	return kept.Bytes()
}

func blot(frames []*yuv.Frame, percent int) {
	for n, f := range frames {
		luma := f.Planes[0]
		for i := range luma.Pix {
			if macroblock := i/luma.Width/16<<8 + i%luma.Width/16; chosen(n/4<<16+macroblock, percent) {
				luma.Pix[i] = 1 << (f.Format.Depth - 1)
			}
		}
	}
}
