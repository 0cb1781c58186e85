// Package embed converts between a .wz stream and standard H.264. The base layer is that already, and
// the rest goes with its frames as SEI user data, which players pass over and muxers carry along.
//
// A GOF's enhancement (container.MarshalEnhancement) is spread evenly over its frames, in pieces:
//
//	+------------+---------+-------+----------------+------+---------------------+
//	| UUID (16)  | version | frame | offset, varint | data | CRC-32C from version |
//	+------------+---------+-------+----------------+------+---------------------+
//
// frame counts from 0 in the GOF, and offset is that of the data in the enhancement.
package embed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/packet"
)

// id is 7d1c5e92-b3a4-4f68-9e27-c85a61d4f0b3. It has no zero, so no escape falls inside it.
var id = h264.UUID{0x7d, 0x1c, 0x5e, 0x92, 0xb3, 0xa4, 0x4f, 0x68, 0x9e, 0x27, 0xc8, 0x5a, 0x61, 0xd4, 0xf0, 0xb3}

const (
	version  = 1
	maxPiece = 32 << 10
)

// Reach is how far into a stream Carries needs to see.
const Reach = 2048

// Carries reports whether H.264 that starts with these bytes has an enhancement in it.
func Carries(start []byte) bool { return bytes.Contains(start, id[:]) }

// Check returns nil if a GOF can be written as H.264.
func Check(h *container.Header) error {
	switch {
	case h.ExternalBase:
		return errors.New("a stream with no base layer has no H.264 for a player to show; keep it as .wz")
	case h.Stereo:
		return errors.New("a player would show the two views of a stereo stream in turn; keep it as .wz")
	}
	return nil
}

// Write writes a GOF as Annex B H.264, with one Write for each frame.
func Write(w io.Writer, g *container.GOF) error {
	if err := Check(&g.Header); err != nil {
		return err
	}
	data, offset := g.MarshalEnhancement(), 0
	size, n := binary.Uvarint(data)
	header := n + int(size) // It all goes with the first frame.
	out := h264.AppendAnnexB(nil, g.Header.Params...)
	for frame, slices := range g.Base {
		end := max(header, int(int64(len(data))*int64(frame+1)/int64(len(g.Base))))
		for first := true; first || offset < end; first = false {
			size := min(end-offset, maxPiece)
			out = h264.AppendAnnexB(out, id.Message(piece{frame, offset, data[offset:][:size]}.marshal()))
			offset += size
		}
		if _, err := w.Write(h264.AppendAnnexB(out, slices...)); err != nil {
			return err
		}
		out = nil
	}
	return nil
}

type piece struct {
	frame, offset int
	data          []byte
}

func (p piece) marshal() []byte {
	b := append(binary.AppendUvarint([]byte{version, byte(p.frame)}, uint64(p.offset)), p.data...)
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b, packet.Castagnoli))
}

var errDamaged = errors.New("the piece is damaged")

func parsePiece(b []byte) (piece, error) {
	const fixedFields = 2
	end := len(b) - packet.ChecksumSize
	if end <= fixedFields || crc32.Checksum(b[:end], packet.Castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return piece{}, errDamaged
	}
	if b[0] != version {
		return piece{}, fmt.Errorf("%w: its enhancement is embedded by version %d, and this program reads version %d; upgrade wz", container.ErrUnsupported, b[0], version)
	}
	offset, n := binary.Uvarint(b[fixedFields:end])
	if n <= 0 || offset > maxGOF {
		return piece{}, errDamaged
	}
	return piece{int(b[1]), int(offset), b[fixedFields+n : end]}, nil
}
