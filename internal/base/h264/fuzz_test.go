package h264

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

func addSeeds(f *testing.F) {
	for _, o := range []Options{{QP: 34, SliceBytes: 60, Refs: 3}, {QP: 45}} {
		g, _ := encode(f, synthetic(48, 34, 5), o)
		f.Add(g.annexB())
		f.Add(g.without(func(frame, slice int) bool { return frame == 2 || slice == 1 }).annexB())
	}
	g, _ := encode(f, harsh(16, 16, 2), Options{})
	f.Add(g.annexB())
	f.Add(skipped(3, 2, 4, 6, 3).annexB())
	f.Add(atRecoveryPoint(skipped(3, 2, 1, 6, 1), 2))
	f.Add(withPicStructs(f, 5, 4, 6, 3))
	if dir := os.Getenv("WZ_TESTDATA"); dir != "" {
		for _, name := range []string{"MR1_BT_A.h264", "MR2_MW_A.264", "SVA_BA2_D.264", "SVA_Base_B.264"} {
			if stream, err := os.ReadFile(filepath.Join(dir, "h264", name)); err == nil {
				f.Add(stream[:min(len(stream), 6000)])
			}
		}
	}
}

func checkShape(t *testing.T, p *Picture) {
	t.Helper()
	if p.Width <= 0 || p.Height <= 0 || !p.fits(Format{Width: p.Width, Height: p.Height}) ||
		p.MacroblockAt(p.Width-1, p.Height-1).QP > dsp.MaxQP {
		t.Fatalf("a malformed picture of %dx%d", p.Width, p.Height)
	}
}

func FuzzReader(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, stream []byte) {
		r, err := NewReader(bytes.NewReader(stream))
		for macroblocks := 0; err == nil; {
			var p *Picture
			if p, err = r.Next(); err != nil {
				break
			}
			checkShape(t, p)
			macroblocks += len(p.Macroblocks)
			buffers := len(r.decoder.pool) * r.decoder.sps.macroblocks()
			if max(macroblocks, bufferCost*buffers) > startingCredit+creditPerByte*len(stream) {
				t.Fatalf("%d bytes gave %d macroblocks, with buffers for %d", len(stream), macroblocks, buffers)
			}
		}
		if !errors.Is(err, io.EOF) && !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrUnsupported) {
			t.Fatalf("an error of no known kind: %v", err)
		}
	})
}

func FuzzDecoder(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, stream []byte) {
		g := split(stream)
		var format Format
		d, err := NewDecoder(g.parameterSets[:min(len(g.parameterSets), 2)], func() *Picture { return NewPicture(format.Width, format.Height) })
		if err != nil {
			return
		}
		// As a container would, refuse a size that it does not expect.
		if format = d.Format(); d.sps.macroblocks() > 400 {
			return
		}
		for i, nals := range g.frames {
			if len(nals[0])%5 == 0 {
				checkShape(t, d.Decode(nil))
			}
			if p := d.Decode(append(nals, g.parameterSets[i%len(g.parameterSets)])); !p.fits(format) {
				t.Fatalf("a picture of %dx%d in a stream of %+v", p.Width, p.Height, format)
			}
		}
	})
}

// FuzzResidualBlock checks that whatever parses is written back bit for bit.
func FuzzResidualBlock(f *testing.F) {
	f.Add([]byte{0x08, 0xe5, 0xed, 0x80}, uint8(1))
	f.Add([]byte{0x14, 0x00, 0x07, 0xff, 0xff, 0x80}, uint8(1))
	f.Fuzz(func(t *testing.T, payload []byte, choice uint8) {
		context, scan := int(choice%18)-1, scanAll[choice>>7:]
		if context == chromaDCContext {
			scan = scanChromaDC
		}
		r := newBitReader(append([]byte{nalSlice}, payload...))
		var levels dsp.Coeffs
		if r.residualBlock(&levels, scan, context); !r.ok() {
			return
		}
		var l levelList
		l.gather(&levels, scan)
		w := newBitWriter(nalSlice)
		w.residualBlock(&l, len(scan), context)
		again := newBitReader(w.finish())
		if again.end != r.pos || !bytes.Equal(again.buf[:r.pos/8], r.buf[:r.pos/8]) {
			t.Fatalf("%x gives levels %v, which are written as %x", r.buf, levels, again.buf)
		}
	})
}

// FuzzEncoder checks that any picture decodes to the encoder's reconstruction.
func FuzzEncoder(f *testing.F) {
	f.Add(raw(synthetic(18, 18, 3)), uint8(20), uint8(0))
	f.Add(raw(harsh(18, 18, 3)), uint8(3), uint8(9))
	f.Fuzz(func(t *testing.T, samples []byte, qp, limit uint8) {
		if len(samples) == 0 {
			return
		}
		o := Options{QP: int(qp) % 52, Refs: int(qp) / 52}
		if limit > 0 {
			o.SliceBytes = MinSliceBytes + int(limit)
		}
		if g, recon := encode(t, unraw(samples, 18, 18, 0), o); !reflect.DeepEqual(g.decode(t, nil), recon) {
			t.Fatal("the pictures differ from the reconstruction")
		}
	})
}
