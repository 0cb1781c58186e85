package design

import (
	"bufio"
	"context"
	_ "embed" // for the video histograms
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

//go:embed video_llrs.txt
var videoLLRs string

// Histograms count the magnitudes of LLRs, in the bins of a Density. Planes of
// different rates have LLRs of different shapes, so there is one histogram for
// each octave of entropy: k holds the planes with 2⁻ᵏ⁻¹ to 2⁻ᵏ bits for each bit.
type Histograms map[int]*[bins]uint64

const octaves = 10 // the last takes all lower entropies too

// VideoHistograms returns the histograms that the Video family was designed on.
func VideoHistograms() (Histograms, error) { return parseHistograms(videoLLRs) }

// AddPlane counts the LLRs of a file from Planes.
func (h Histograms) AddPlane(r io.Reader) error {
	const unitsPerBin = planeUnits / binsPerNat
	var counts [bins]uint64
	var value [2]byte
	for in := bufio.NewReader(r); ; {
		_, err := io.ReadFull(in, value[:])
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return fmt.Errorf("design: reading 16-bit LLRs: %w", err)
		}
		llr := int(int16(binary.LittleEndian.Uint16(value[:])))
		counts[min((max(llr, -llr)+unitsPerBin/2)/unitsPerBin, bins-1)]++
	}
	if counts == [bins]uint64{} {
		return errors.New("design: the plane is empty")
	}
	k := min(int(-math.Log2(densityOf(&counts).Entropy())), octaves-1)
	if h[k] == nil {
		h[k] = new([bins]uint64)
	}
	for i, count := range counts {
		h[k][i] += count
	}
	return nil
}

func densityOf(counts *[bins]uint64) *Density {
	var d Density
	for i, count := range counts {
		d[i] = float64(count)
	}
	d.normalise()
	return &d
}

// density returns a density with the given entropy: the nearest histogram,
// tilted by the factor e^(θx) that makes up the difference.
func (h Histograms) density(entropy float64) (*Density, error) {
	var nearest *Density
	distance := func(d *Density) float64 { return math.Abs(math.Log(d.Entropy() / entropy)) }
	for _, k := range slices.Sorted(maps.Keys(h)) {
		if d := densityOf(h[k]); nearest == nil || distance(d) < distance(nearest) {
			nearest = d
		}
	}
	if nearest == nil {
		return nil, errors.New("design: no LLR histograms")
	}
	tilt := func(theta float64) *Density {
		d := tabulate(func(x float64) float64 { return math.Exp(theta * x) })
		floats.Mul(d[:], nearest[:])
		d.normalise()
		return &d
	}
	d := tilt(solve(func(theta float64) float64 { return tilt(theta).Entropy() }, entropy, -20, 20))
	if distance(d) > 0.01 {
		return nil, fmt.Errorf("design: the LLRs are too much alike to stand for planes of entropy %g", entropy)
	}
	return d, nil
}

// String returns the histograms as text, one to a line.
func (h Histograms) String() string {
	var b strings.Builder
	b.WriteString("# Written by wzlab design. Each line is an octave of entropy, then counts of LLR magnitudes in steps of 1/4 nat.\n")
	for _, k := range slices.Sorted(maps.Keys(h)) {
		fmt.Fprintln(&b, k, strings.Trim(fmt.Sprint(*h[k]), "[]"))
	}
	return b.String()
}

func parseHistograms(text string) (Histograms, error) {
	h := Histograms{}
	for i, line := range strings.Split(text, "\n") {
		fields := strings.Fields(line)
		if len(fields) == 0 || line[0] == '#' {
			continue
		}
		if len(fields) != 1+bins {
			return nil, fmt.Errorf("design: histogram line %d has %d fields, need %d", i+1, len(fields), 1+bins)
		}
		var numbers [1 + bins]uint64
		for j, field := range fields {
			var err error
			if numbers[j], err = strconv.ParseUint(field, 10, 64); err != nil {
				return nil, fmt.Errorf("design: histogram line %d: %w", i+1, err)
			}
		}
		counts := [bins]uint64(numbers[1:])
		if numbers[0] >= octaves || counts == [bins]uint64{} {
			return nil, fmt.Errorf("design: histogram line %d needs an octave under %d and a count over 0", i+1, octaves)
		}
		h[int(numbers[0])] = &counts
	}
	return h, nil
}

// planeUnits is the number of units to a nat in a plane file.
const planeUnits = 64

// Planes codes a GOF at the standard point, on the built-in base layer, and returns
// a plane file for each codeword: the decoder's LLRs, positive where they favour
// the true bit, as little-endian int16 values in 1/64 nat.
func Planes(ctx context.Context, video yuv.Header, frames []*yuv.Frame) (files [][]byte, err error) {
	const qp, sliceBytes, layers = 32, 1188, 4
	layer, err := baselayer.Builtin{}.Encode(ctx, frames, baselayer.Settings{QP: qp, SliceBytes: sliceBytes, Video: video})
	if err != nil {
		return nil, err
	}
	base, err := baselayer.Decode(layer, video.Format)
	if err != nil {
		return nil, err
	}
	coder := wyner.New(wyner.Default).Watched(func(bits []uint8, llrs []slepianwolf.LLR) {
		file := make([]byte, 0, 2*len(bits))
		for i, llr := range llrs {
			file = binary.LittleEndian.AppendUint16(file, uint16(int(llr)*(1-2*int(bits[i]))*planeUnits/slepianwolf.LLRScale))
		}
		files = append(files, file)
	})
	coded, err := coder.Encode(ctx, gof.Job{
		Source: frames, Base: base, Layers: layers, Budget: 2 * layer.Size(), WireSize: func(n int) int { return n },
	})
	if err != nil {
		return nil, err
	}
	// On one thread, the files come in order.
	_, err = coder.Decode(ctx, coded.Received(gof.Unmapped(base), nil), func(*yuv.Frame) error { return nil })
	return files, err
}
