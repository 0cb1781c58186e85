package input

import (
	"encoding/binary"
	"io"
)

// isFullRangeTIFF reports whether a file is a YCbCr TIFF whose luma starts at 0, which is the rule unless
// its ReferenceBlackWhite says otherwise (TIFF 6.0, sections 20 and 21). FFmpeg takes every one as limited.
func isFullRangeTIFF(file io.ReaderAt) bool {
	const entrySize, photometric, yCbCr, referenceBlackWhite = 12, 262, 6, 532
	read := func(at uint32, n int) []byte {
		b := make([]byte, n)
		_, _ = file.ReadAt(b, int64(at)) // The decoder reports a file that is cut short.
		return b
	}
	header := read(0, 8)
	order, isTIFF := map[string]binary.ByteOrder{"II*\x00": binary.LittleEndian, "MM\x00*": binary.BigEndian}[string(header[:4])]
	if !isTIFF {
		return false
	}
	directory := order.Uint32(header[4:])
	isYCbCr, black := false, uint32(0)
	for i := range uint32(order.Uint16(read(directory, 2))) {
		switch entry := read(directory+2+i*entrySize, entrySize); order.Uint16(entry) {
		case photometric:
			isYCbCr = order.Uint16(entry[8:]) == yCbCr
		case referenceBlackWhite:
			black = order.Uint32(read(order.Uint32(entry[8:]), 4))
		}
	}
	return isYCbCr && black == 0
}
