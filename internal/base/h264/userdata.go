package h264

import (
	"bytes"
	"io"
	"slices"
)

// A UUID says whose an SEI message of unregistered user data is (D.1.7).
type UUID [16]byte

// Message returns the NAL unit of one SEI message, which other decoders pass over.
func (id UUID) Message(data []byte) []byte {
	w, size := bitWriter{nal: []byte{nalSEI}}, len(id)+len(data) // Its nal_ref_idc must be 0.
	for _, b := range slices.Concat([]byte{seiUserData}, bytes.Repeat([]byte{255}, size/255), []byte{byte(size % 255)}, id[:], data) {
		w.u(8, int(b))
	}
	return w.finish()
}

// Find returns the data of each of its messages in a NAL unit. A muxer may have joined them with others.
func (id UUID) Find(nal []byte) (found [][]byte) {
	eachMessage(nal, func(kind int, payload []byte) {
		if data, ours := bytes.CutPrefix(payload, id[:]); ours && kind == seiUserData {
			found = append(found, data)
		}
	})
	return found
}

// NALs returns a function that gives each NAL unit of an Annex B stream in turn, and then io.EOF. A unit is valid until the next.
func NALs(stream io.Reader) func() ([]byte, error) { return newScanner(stream).Next }

// IsSlice reports whether a NAL unit is a slice, whether that is the first of its picture, and whether of an IDR picture.
func IsSlice(nal []byte) (slice, first, idr bool) {
	kind := nalType(nal)
	slice = len(nal) > 1 && (kind == nalSlice || kind == nalIDR)
	return slice, slice && nal[1]&0x80 != 0, slice && kind == nalIDR
}
