package container

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/wz-codec/wz/internal/container/packet"
)

// On the wire a Header is one msgpack array:
//
//	[flags, width, height, chroma, depth, rate numerator, rate denominator,
//	 first, frames, packet size, code, preset, model, layers,
//	 tags, present, protection if there is any, parameter sets...]
//
// The first two lines are integers, and the rest are binary strings.

// flags lists the header's flags from the least significant bit up. protected says
// that there is a protection string.
func (h *Header) flags(protected *bool) []*bool {
	return []*bool{&h.Opens, &h.Closes, &h.Excerpt, &h.ExternalBase, &h.Framewise, &h.Rateless, protected, &h.Stereo, &h.EarlyParity, &h.Pooled, &h.Live}
}

func (h *Header) integers(flags *int) []*int {
	f, r := &h.Video.Format, &h.Video.Rate
	return []*int{
		flags, &f.Width, &f.Height, (*int)(&f.Chroma), &f.Depth, &r.Num, &r.Den,
		&h.First, &h.Frames, &h.PacketSize, &h.Code, &h.Preset, &h.Model, &h.Layers,
	}
}

func (h *Header) marshal() []byte {
	flags, protection := 0, h.layout().Marshal()
	for i, set := range h.flags(new(protection != nil)) {
		flags |= packet.Flag(*set, 1<<i)
	}
	present := make([]byte, h.presentSize())
	copy(present, h.present)
	integers := h.integers(&flags)
	blobs := [][]byte{[]byte(strings.Join(h.Video.Tags, " ")), present}
	if protection != nil {
		blobs = append(blobs, protection)
	}
	blobs = append(blobs, h.Params...)

	var buf bytes.Buffer // writes to it cannot fail
	e := msgpack.NewEncoder(&buf)
	_ = e.EncodeArrayLen(len(integers) + len(blobs))
	for _, v := range integers {
		_ = e.EncodeInt(int64(*v))
	}
	for _, blob := range blobs {
		_ = e.EncodeBytesLen(len(blob))
		buf.Write(blob)
	}
	return buf.Bytes()
}

func parseHeader(data []byte) (*Header, error) {
	h := &Header{}
	flags, err := h.unmarshal(data)
	if err != nil {
		return nil, fmt.Errorf("%w: a GOF header is malformed (%s)", ErrInvalid, err.Error())
	}
	var protected bool
	known := h.flags(&protected)
	if flags >= 1<<len(known) {
		return nil, fmt.Errorf("%w: a GOF header has unknown flags %#x; upgrade wz", ErrUnsupported, flags)
	}
	for i, set := range known {
		*set = flags>>i&1 != 0
	}
	if err := h.Validate(); err != nil {
		return nil, fmt.Errorf("%w: a GOF header is out of bounds: %w", ErrUnsupported, err)
	}
	if len(h.present) != h.presentSize() {
		return nil, fmt.Errorf("%w: a GOF header lists its units in %d bytes, not %d", ErrInvalid, len(h.present), h.presentSize())
	}
	if !protected && !h.Coded() {
		return h, nil
	}
	if !protected || len(h.Params) == 0 {
		return nil, fmt.Errorf("%w: a GOF header does not describe its protection", ErrInvalid)
	}
	l := h.layout()
	if err := l.Unmarshal(h.Params[0]); err != nil {
		return nil, err
	}
	h.Protection, h.Params = l.Protection, h.Params[1:]
	return h, nil
}

// unmarshal goes field by field, because decoding by reflection would allocate
// whatever lengths the data claims.
func (h *Header) unmarshal(data []byte) (flags int, err error) {
	r := bytes.NewReader(data)
	d := msgpack.NewDecoder(r)
	fields, err := d.DecodeArrayLen()
	if err != nil {
		return 0, err
	}
	integers := h.integers(&flags)
	for _, field := range integers {
		v, err := d.DecodeInt64()
		if err != nil {
			return 0, err
		}
		if v < 0 || v > math.MaxInt32 {
			return 0, fmt.Errorf("a field is %d", v)
		}
		*field = int(v)
	}
	var blobs [][]byte
	for range fields - len(integers) {
		n, err := d.DecodeBytesLen()
		if err != nil || n < 0 || n > r.Len() {
			return 0, errors.New("a string runs past its end")
		}
		blob := make([]byte, n)
		if _, err := io.ReadFull(r, blob); err != nil {
			return 0, err
		}
		blobs = append(blobs, blob)
	}
	if len(blobs) < 2 {
		return 0, fmt.Errorf("it has only %d fields", fields)
	}
	h.Video.Tags, h.present, h.Params = strings.Fields(string(blobs[0])), blobs[1], blobs[2:]
	return flags, nil
}
