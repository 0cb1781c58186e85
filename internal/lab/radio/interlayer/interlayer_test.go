package interlayer

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

func intact(p []byte) bool {
	return crc32.ChecksumIEEE(p[4:]) == binary.BigEndian.Uint32(p)
}

// newLayer returns packets of so many bytes, each with a CRC.
func newLayer(r *rand.Rand, checks float64, sizes ...int) Layer {
	l := Layer{Checks: checks}
	for _, size := range sizes {
		p := make([]byte, size)
		for i := range p {
			p[i] = byte(r.Uint64())
		}
		binary.BigEndian.PutUint32(p, crc32.ChecksumIEEE(p[4:]))
		l.Packets = append(l.Packets, p)
	}
	return l
}

func fading(snr float64) System {
	return System{Code: convolutional.RSC, Modem: modem.Modem{Rayleigh: true, SNR: snr}}
}

// failures returns the share of trials in which each layer, of one packet, is wrong.
func failures(s System, trials int, checks []float64, sizes ...int) []float64 {
	r, failed := rand.New(rand.NewPCG(1, 2)), make([]float64, len(sizes))
	for range trials {
		var layers []Layer
		for i, size := range sizes {
			layers = append(layers, newLayer(r, checks[i], size))
		}
		for i, guesses := range s.Send(layers, intact, r) {
			if !bytes.Equal(guesses[0], layers[i].Packets[0]) {
				failed[i] += 1 / float64(trials)
			}
		}
	}
	return failed
}

func TestAGoodChannelDeliversLayersOfAnyShape(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for trial := range 60 {
		s := System{Code: convolutional.RSC, Modem: modem.Modem{QPSK: trial%2 == 0, SNR: 12}, Separate: trial%5 == 0}
		if trial%3 == 0 {
			s.Code = convolutional.Turbo
		}
		layers := make([]Layer, 1+r.IntN(5))
		for i := range layers {
			sizes := make([]int, r.IntN(4))
			for j := range sizes {
				sizes[j] = 5 + r.IntN(60)
			}
			layers[i] = newLayer(r, 2*r.Float64(), sizes...)
		}
		for i, guesses := range s.Send(layers, intact, r) {
			if !bytes.Equal(bytes.Join(guesses, nil), bytes.Join(layers[i].Packets, nil)) {
				t.Fatalf("trial %d: layer %d is wrong", trial, i)
			}
		}
	}
}

func TestUpperLayersMendTheBase(t *testing.T) {
	for _, sizes := range [][]int{{100, 100}, {60, 170}, {130, 60}, {80, 20, 120}} {
		s, checks := fading(4), []float64{0.6, 1.5, 1.5}
		joint := failures(s, 40, checks, sizes...)[0]
		s.Separate = true
		if alone := failures(s, 40, checks, sizes...)[0]; alone < 0.4 || joint > alone/2 {
			t.Errorf("layers of %v bytes: the base fails %.2f of the time alone, and %.2f with the others", sizes, alone, joint)
		}
	}
}

func TestBaseOnlyKeepsUpperLayersApart(t *testing.T) {
	for _, baseOnly := range []bool{false, true} {
		r, s := rand.New(rand.NewPCG(1, 2)), System{Code: convolutional.RSC, Modem: modem.Modem{SNR: 15}, BaseOnly: baseOnly}
		layers := []Layer{newLayer(r, 1, 20), newLayer(r, 0.2, 20), newLayer(r, 0.2, 20)}
		layers[1].Gain = -40
		if guesses := s.Send(layers, intact, r); intact(guesses[1][0]) || intact(guesses[2][0]) != baseOnly {
			t.Errorf("BaseOnly is %v: the faded layer arrived, or the one above it fared wrongly", baseOnly)
		}
	}
}

func TestTablesPredictFailure(t *testing.T) {
	for _, separate := range []bool{true, false} {
		s, checks := fading(3), []float64{0.83, 1.25}
		s.Separate = separate
		got := NewTables(s, 1000).Failure([]Stake{{Bits: 2000}, {Bits: 2000}}, checks)
		if want := failures(s, 100, checks, 250, 250)[0]; math.Abs(got-want) > 0.15 || got > 3*want || got < want/3 {
			t.Errorf("separate %v: the tables give %.3f, and simulation %.3f", separate, got, want)
		}
	}
}

func TestChooseIsAsGoodAsAFullSearch(t *testing.T) {
	tables, layers := NewTables(fading(4), 1000), []Stake{{2000, 10}, {3000, 4}, {5000, 2}}
	least := math.Inf(1)
	for a := 0.0; a <= 2; a += 0.05 {
		for b := 0.0; b <= 2; b += 0.05 {
			if c := (10 - 2*a - 3*b) / 5; c >= 0 && c <= 2 {
				least = min(least, tables.Distortion(layers, []float64{a, b, c}))
			}
		}
	}
	c := tables.Choose(layers, 1)
	got, equal := tables.Distortion(layers, c), tables.Distortion(layers, []float64{1, 1, 1})
	if spent := 2*c[0] + 3*c[1] + 5*c[2]; math.Abs(spent-10) > 1e-9 || got > 1.05*least || got > 0.9*equal {
		t.Errorf("%v spends %v of 10, for a distortion of %v; a full search gives %v, and equal rates %v", c, spent, got, least, equal)
	}
}

func TestTransferRisesWithThePriorAndWithTheLayerAbove(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	layers := []Layer{newLayer(r, 1, 1000), newLayer(r, 1, 1000)}
	at := func(separate bool, given float64) float64 {
		s := System{Code: convolutional.Turbo, Modem: modem.Modem{SNR: -2}, Separate: separate}
		return s.Transfer(layers, 1, given, r)
	}
	if low, high, joint, top := at(true, 0), at(true, 0.6), at(false, 0.6), at(true, 1); !(low+0.1 < high && high+0.03 < joint && top > 0.99) {
		t.Errorf("%.3f with no prior, %.3f with 0.6, %.3f with the layer above too, and %.3f with all", low, high, joint, top)
	}
}
