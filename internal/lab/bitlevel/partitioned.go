package bitlevel

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// A paperClip is what section VII gives for one of Huo's clips.
type paperClip struct {
	name         string
	frameBits    float64    // of a CIF frame (Table XI)
	clean        float64    // the error-free PSNR
	ratesA       [7]float64 // of EEP and UEP1 to UEP6 (Table XII)
	ratesBC      [7]float64
	shareA       float64 // of the bits, as follows from those
	bestIL       int     // the best of those with inter-layer FEC
	readAt, gain float64 // the PSNR at which that is read, and the Eb/N0 that it saves over EEP
	ebN0, better float64 // or at this Eb/N0, the PSNR that it adds
	optimalGain  float64 // the Eb/N0 that Opt-UEP saves over EEP
}

var (
	football = paperClip{
		name: "Football", frameBits: 1522e3 / 15, clean: 37.6,
		ratesA: [...]float64{.5, .35, .45, .65, .75, .85, .95}, ratesBC: [...]float64{.5, .57, .52, .47, .45, .44, .43},
		shareA: 0.24, bestIL: 5, readAt: 36, gain: 3, ebN0: 0, better: 3.7, optimalGain: 0.5,
	}
	foreman = paperClip{
		name: "Foreman", frameBits: 655e3 / 30, clean: 38.4,
		ratesA: [...]float64{.5, .4, .55, .6, .7, .8, .9}, ratesBC: [...]float64{.5, .65, .46, .43, .39, .37, .35},
		shareA: 0.48, bestIL: 3, readAt: 37, gain: 2, ebN0: -1, better: 3.2, optimalGain: 0.2,
	}
)

// paperClipFor returns Football for a clip of that name, and Foreman for any other.
func paperClipFor(name string) paperClip {
	if strings.Contains(strings.ToLower(name), "football") {
		return football
	}
	return foreman
}

const (
	// sliceBytes is about the mean of Huo's Football, whose 2221 NAL units are at most three to a slice.
	sliceBytes = 500
	cifSamples = 352 * 288
	crcBytes   = 4
)

// A partitionedVideo is one GOF of H.264, with the packets that its slices make as data partitions.
type partitionedVideo struct {
	ParameterSets [][]byte
	Slices        []slicePackets
	Clean         float64 // luma PSNR
}

type slicePackets struct {
	Frame int
	NAL   []byte
	Bytes [h264.DataPartitions]int // 0 for a partition with nothing in it, which is not sent
}

// A sliceLoss says which partitions of a slice failed their CRC.
type sliceLoss = [h264.DataPartitions]bool

// toPictures returns a clip in 8-bit 4:2:0.
func toPictures(clip scene.Clip) (pictures []*h264.Picture) {
	from := clip.Header.Format
	format := yuv.Format{Width: from.Width + from.Width%2, Height: from.Height + from.Height%2, Chroma: yuv.C420, Depth: 8}
	for _, frame := range clip.Frames {
		f, p := baselayer.Convert(frame, format), h264.NewPicture(format.Width, format.Height)
		for i, plane := range [...][]byte{p.Y, p.Cb, p.Cr} {
			for j := range plane {
				plane[j] = byte(f.Planes[i].Pix[j])
			}
		}
		pictures = append(pictures, p)
	}
	return pictures
}

// encodePartitioned codes an I frame and then P frames, with the paper's bits for each sample.
func encodePartitioned(source []*h264.Picture, paper paperClip) (v partitionedVideo, err error) {
	const frameRate = 30
	format := h264.Format{Width: source[0].Width, Height: source[0].Height, FrameRate: h264.Ratio{Num: frameRate, Den: 1}}
	rate := paper.frameBits * frameRate * float64(format.Width*format.Height) / cifSamples
	sets, frames, err := h264.EncodeGOF(source, h264.Options{Format: format, Rate: int(rate), SliceBytes: sliceBytes})
	if err != nil {
		return v, err
	}
	decoder, err := h264.NewDecoder(sets, nil)
	if err != nil {
		return v, err
	}
	v.ParameterSets = sets
	for frame, coded := range frames {
		sent := make([]h264.PartitionedSlice, len(coded.NALs))
		for i, nal := range coded.NALs {
			sent[i].NAL = nal
		}
		decoder.DecodePartitioned(sent)
		for id, s := range sent {
			packets := slicePackets{Frame: frame, NAL: s.NAL}
			for part, bits := range s.Bits {
				packets.Bytes[part] = packetBytes(bits, id)
			}
			v.Slices = append(v.Slices, packets)
		}
	}
	v.Clean, err = v.play(source, make([]sliceLoss, len(v.Slices)))
	return v, err
}

// packetBytes returns the length of a partition's NAL unit (H.264, 7.3.2.9) and its CRC.
func packetBytes(bits, sliceID int) int {
	if bits == 0 {
		return 0
	}
	const headerBits, stopBit = 8, 1
	idBits := 2*math.Ilogb(float64(sliceID+1)) + 1
	return (headerBits+idBits+bits+stopBit+7)/8 + crcBytes
}

// play returns the luma PSNR of the video, given what each slice lost.
func (v partitionedVideo) play(source []*h264.Picture, lost []sliceLoss) (float64, error) {
	decoder, err := h264.NewDecoder(v.ParameterSets, nil)
	if err != nil {
		return 0, err
	}
	frames := make([][]h264.PartitionedSlice, len(source))
	for i, s := range v.Slices {
		frames[s.Frame] = append(frames[s.Frame], h264.PartitionedSlice{NAL: s.NAL, Lost: lost[i]})
	}
	var squared int64
	for i, arrived := range frames {
		want := source[i].Y
		for j, sample := range decoder.DecodePartitioned(arrived).Y[:len(want)] {
			d := int64(sample) - int64(want[j])
			squared += d * d
		}
	}
	mse := float64(squared) / float64(len(source)*len(source[0].Y))
	return min(10*math.Log10(255*255/mse), trial.Lossless), nil
}

// bits returns the size of all packets of each partition.
func (v partitionedVideo) bits() (total perPartition) {
	for _, s := range v.Slices {
		for part, bytes := range s.Bytes {
			total[part] += float64(8 * bytes)
		}
	}
	return total
}

// shares returns each partition's share of the bits, and that of the I frame's B.
func (v partitionedVideo) shares() (each perPartition, intraFrame float64) {
	each = v.bits()
	total := floats.Sum(each[:])
	floats.Scale(1/total, each[:])
	for _, s := range v.Slices {
		if s.Frame == 0 {
			intraFrame += float64(8*s.Bytes[h264.PartitionB]) / total
		}
	}
	return each, intraFrame
}

// withShareOfA returns the video as if its A had some share of the same bits. Only the lengths of its packets change.
func (v partitionedVideo) withShareOfA(share float64) partitionedVideo {
	now, _ := v.shares()
	rest := (1 - share) / (1 - now[h264.PartitionA])
	scale := perPartition{share / now[h264.PartitionA], rest, rest}
	v.Slices = slices.Clone(v.Slices)
	for i := range v.Slices {
		for part, bytes := range v.Slices[i].Bytes {
			if bytes > 0 {
				v.Slices[i].Bytes[part] = max(int(math.Round(scale[part]*float64(bytes))), crcBytes+1)
			}
		}
	}
	return v
}
