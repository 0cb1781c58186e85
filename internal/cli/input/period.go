package input

import (
	"encoding/binary"
	"io"

	"github.com/wz-codec/wz/yuv"
)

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
