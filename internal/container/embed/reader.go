package embed

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/container"
)

var errNoEnhancement = fmt.Errorf("%w: it is ordinary H.264, with no wz enhancement: wzenc did not make it, or it has been encoded again since", container.ErrInvalid)

// maxGOF bounds the bytes that are held of one GOF.
const maxGOF = 1 << 30

// A Reader gives the .wz stream that is embedded in Annex B H.264. Where that is undamaged, it is the very stream that was put there.
type Reader struct {
	// Damaged counts the GOFs so far that lacked a frame or a piece, and Dropped the frames that had no GOF to go in.
	Damaged, Dropped int

	next    func() ([]byte, error)
	out     *container.Writer
	packets bytes.Buffer
	written bool
	err     error

	// The GOF in hand:
	data   []byte
	base   [container.MaxFrames][][]byte
	size   int
	frame  int  // that slices belong to; -1 if there is no GOF
	placed bool // a piece has said so since the last slice
}

// NewReader returns a Reader of H.264.
func NewReader(stream io.Reader) *Reader {
	r := &Reader{next: h264.NALs(stream), frame: -1}
	r.out = container.NewWriter(&r.packets)
	return r
}

// Read implements io.Reader.
func (r *Reader) Read(b []byte) (int, error) {
	for r.packets.Len() == 0 && r.err == nil {
		r.err = r.advance()
	}
	if r.packets.Len() == 0 {
		return 0, r.err
	}
	return r.packets.Read(b)
}

// advance takes in one NAL unit.
func (r *Reader) advance() error {
	nal, err := r.next()
	if errors.Is(err, io.EOF) {
		if err := r.flush(); err != nil || r.written {
			return cmp.Or(err, io.EOF)
		}
		return errNoEnhancement
	} else if err != nil {
		return err
	}
	if r.size += len(nal) * min(r.frame+1, 1); r.size > maxGOF {
		return fmt.Errorf("%w: a GOF has over %d bytes", container.ErrUnsupported, maxGOF)
	}
	for _, message := range id.Find(nal) {
		if err := r.addPiece(message); err != nil {
			return err
		}
	}
	if slice, first, idr := h264.IsSlice(nal); slice {
		return r.addSlice(nal, first, idr)
	}
	return nil
}

func (r *Reader) addPiece(message []byte) error {
	p, err := parsePiece(message)
	switch {
	case errors.Is(err, errDamaged):
		return nil // It leaves a gap.
	case err != nil:
		return err
	case p.offset == 0 || p.frame < r.frame: // The next GOF has begun.
		if err := r.flush(); err != nil || p.offset > 0 {
			return err
		}
	case r.frame < 0:
		return nil
	}
	if p.offset == len(r.data) { // After a gap, the rest is of no use.
		r.data = append(r.data, p.data...)
	}
	r.frame, r.placed = p.frame, true
	return nil
}

func (r *Reader) addSlice(nal []byte, first, idr bool) error {
	if first && !r.placed && r.frame >= 0 { // This frame's pieces are missing.
		if r.frame++; idr || r.frame == len(r.base) {
			if err := r.flush(); err != nil {
				return err
			}
		}
	}
	if r.placed = false; r.frame >= 0 {
		r.base[r.frame] = append(r.base[r.frame], bytes.Clone(nal))
	} else if first {
		r.Dropped++
	}
	return nil
}

// flush turns the GOF in hand, if there is one, into packets.
func (r *Reader) flush() error {
	if r.frame < 0 {
		return nil
	}
	defer func() { r.data, r.base, r.size, r.frame = nil, [container.MaxFrames][][]byte{}, 0, -1 }()
	g, whole, err := container.UnmarshalEnhancement(r.data)
	if err != nil {
		return err
	}
	if err := Check(&g.Header); err != nil {
		return fmt.Errorf("%w: its embedded header is not that of one view with a base layer", container.ErrInvalid)
	}
	copy(g.Base, r.base[:])
	if !whole || slices.ContainsFunc(g.Base, func(nals [][]byte) bool { return nals == nil }) || g.Layout().Check() != nil {
		r.Damaged++
		g.Unprotect()
	}
	r.written = true
	return r.out.Write(g)
}

// Warnings describes the damage so far.
func (r *Reader) Warnings() (warnings []string) {
	if r.Damaged > 0 {
		warnings = append(warnings, fmt.Sprintf("%d GOFs lack frames or a part of their enhancement, as the video was cut or damaged", r.Damaged))
	}
	if r.Dropped > 0 {
		warnings = append(warnings, fmt.Sprintf("%d frames were left out, as the start of their GOF or its enhancement is missing", r.Dropped))
	}
	return warnings
}
