package h264

import (
	"bytes"
	"testing"
)

// decodeLosing decodes a GOF, less some partitions of every slice of one frame.
func decodeLosing(t *testing.T, sets [][]byte, frames []CodedFrame, frame int, lost ...DataPartition) (*Picture, []PartitionedSlice) {
	t.Helper()
	d, err := NewDecoder(sets, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range frames[:frame] {
		d.Decode(f.NALs)
	}
	sent := make([]PartitionedSlice, len(frames[frame].NALs))
	for i, nal := range frames[frame].NALs {
		sent[i].NAL = nal
		for _, part := range lost {
			sent[i].Lost[part] = true
		}
	}
	return d.DecodePartitioned(sent), sent
}

func TestDataPartitions(t *testing.T) {
	clip := synthetic(96, 64, 2)
	sets, frames, err := EncodeGOF(clip, Options{Format: Format{Width: 96, Height: 64}, QP: 20, SliceBytes: 400})
	if err != nil {
		t.Fatal(err)
	}
	for i, own := range []DataPartition{PartitionB, PartitionC} {
		whole, sent := decodeLosing(t, sets, frames, i)
		if !bytes.Equal(raw([]*Picture{whole}), raw([]*Picture{frames[i].Picture})) {
			t.Errorf("frame %d differs with nothing lost", i)
		}
		for _, s := range sent {
			bits := s.Bits[PartitionA] + s.Bits[PartitionB] + s.Bits[PartitionC]
			if 1+bits/8+1+bytes.Count(s.NAL, escape) != len(s.NAL) || s.Bits[PartitionA] <= 0 || s.Bits[own] == 0 || i == 0 && s.Bits[PartitionC] != 0 {
				t.Errorf("frame %d: a slice of %d bytes has partitions of %v bits", i, len(s.NAL), s.Bits)
			}
		}
	}

	noB, _ := decodeLosing(t, sets, frames, 0, PartitionB)
	if count := countDamage([]*Picture{noB}); count[Clean] != 0 || count[Lost] == 0 {
		t.Errorf("an intra frame with no B has %v clean, tainted and lost macroblocks", count)
	}
	quality := func(lost ...DataPartition) float64 {
		p, _ := decodeLosing(t, sets, frames, 1, lost...)
		return psnr(clip[1:], []*Picture{p})
	}
	if whole, noC, noA := quality(), quality(PartitionC), quality(PartitionA); whole <= noC || noC <= noA {
		t.Errorf("the PSNR is %.1f dB whole, %.1f with no C and %.1f with no A", whole, noC, noA)
	}
	noC, _ := decodeLosing(t, sets, frames, 1, PartitionC)
	for i, mb := range noC.Macroblocks {
		sent := frames[1].Picture.Macroblocks[i]
		if !sent.Intra && (mb.Velocity != sent.Velocity || mb.CodedLuma != 0 || sent.CodedLuma != 0 && mb.Damage != Tainted) {
			t.Errorf("with no C, macroblock %d is %+v; it was %+v", i, mb, sent)
		}
	}
}

func TestAResidualBesideALostOneEndsItsPartition(t *testing.T) {
	p := partitionReader{bits: new([DataPartitions]int), dropped: map[*mbInfo]bool{}}
	p.unreadable[PartitionB] = true
	row := []mbInfo{{kind: mbInter}, {kind: mbIntra4x4}, {kind: mbInter}, {kind: mbSkip}, {kind: mbInter}}
	for i, want := range []bool{false, true, true, false, true} {
		c := cursor{mb: &row[i]}
		if i > 0 {
			c.left = &row[i-1]
		}
		if c.mb.kind != mbSkip {
			p.account(&c, 1)
		}
		if p.dropped[c.mb] != want {
			t.Errorf("macroblock %d: dropped is %v", i, !want)
		}
	}
}
