package scene

import (
	"hash/crc32"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/yuv"
)

func TestSameOnEveryCPU(t *testing.T) {
	sum := crc32.NewIEEE()
	for _, format := range []yuv.Format{
		{Width: 64, Height: 48, Depth: 8},
		{Width: 33, Height: 17, Chroma: yuv.C411, Depth: 10},
		{Width: 1, Height: 1, Chroma: yuv.Grey, Depth: 12},
	} {
		if err := yuv.NewRawWriter(sum, format).Write(Frame(format, 1000, 1)); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := sum.Sum32(), uint32(0xac2f7ab9); got != want {
		t.Errorf("checksum is %#x, want %#x", got, want)
	}
}

func TestSeedAndTimeMatter(t *testing.T) {
	format := yuv.Format{Width: 16, Height: 16, Depth: 8}
	frames := Frames(format, 2, 1)
	if reflect.DeepEqual(frames[0], frames[1]) || reflect.DeepEqual(frames[0], Frame(format, 0, 2)) {
		t.Error("frames repeat")
	}
}
