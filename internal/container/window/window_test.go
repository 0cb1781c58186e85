package window

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/container/packet"
)

func randomUnit(r *rand.Rand, layer, frame, packets int) (unit []packet.Packet) {
	for i := range packets {
		payload := make([]byte, r.IntN(40))
		for j := range payload {
			payload[j] = byte(r.Uint32())
		}
		unit = append(unit, packet.Packet{Kind: packet.KindBase + layer, Unit: frame, Last: i == packets-1, More: r.IntN(2) == 0, Payload: payload})
	}
	return unit
}

// This is the example of Huo's figure 14. Three of the first frame's four packets are lost, and one of the
// second's. Neither frame's two parity packets are enough, but together they are.
func TestTwoWindowsSolveWhatNeitherCan(t *testing.T) {
	var s Sender
	var in Receiver
	r := rand.New(rand.NewPCG(1, 1))
	for frame, lost := range []int{3, 1} {
		unit := s.Add(randomUnit(r, 0, frame, 4))
		for _, p := range append(unit[lost:], s.Parity(Window{LastFrame: frame}, 2)...) {
			in.Add(p)
		}
		if whole := frame == 1; in.IsWhole(0, 0) != whole || in.IsWhole(0, 1) != whole || in.Missing() != 3*(1-frame) {
			t.Errorf("after frame %d, %d packets are missing", frame, in.Missing())
		}
	}
}

func TestRepairsAreRightInAnyOrder(t *testing.T) {
	whole := 0
	for seed := range uint64(60) {
		var s Sender
		var in Receiver
		var sent []packet.Packet
		r, source := rand.New(rand.NewPCG(seed, 0)), map[sourceID]packet.Packet{}
		const frames, layers = 20, 3
		for frame := range frames {
			for layer := range layers {
				unit := s.Add(randomUnit(r, layer, frame, 1+r.IntN(12))) // so that later windows outgrow the field
				for _, p := range unit {
					source[sourceID{layer, numberOf(p)}] = p
				}
				sent = slices.Concat(sent, unit, s.Parity(Window{LastFrame: frame, LastLayer: layer}, 1+len(unit)/2))
			}
		}
		r.Shuffle(len(sent), reflect.Swapper(sent))
		for _, p := range sent[:len(sent)*9/10] {
			for _, got := range in.Add(p) {
				id := sourceID{Layer(got), numberOf(got)}
				if !reflect.DeepEqual(got, source[id]) {
					t.Fatalf("seed %d: got %+v, want %+v", seed, got, source[id])
				}
				delete(source, id)
			}
		}
		whole += packet.Flag(len(source) == 0, 1)
	}
	if whole < 55 {
		t.Errorf("%d of 60 GOFs are whole, with 10%% loss and 60%% parity", whole)
	}
}

func FuzzReceiver(f *testing.F) {
	var s Sender
	unit := s.Add(randomUnit(rand.New(rand.NewPCG(1, 1)), 0, 0, 3))
	f.Add(uint16(0), s.Parity(Window{}, 1)[0].Payload)
	f.Fuzz(func(t *testing.T, fragment uint16, payload []byte) {
		var in Receiver
		news := in.Add(unit[0])
		for j := range 3 {
			news = append(news, in.Add(packet.Packet{Kind: packet.KindWindow, Fragment: int(fragment) + j<<layerBits, Payload: payload})...)
		}
		news = append(news, in.Add(unit[1])...)
		for _, p := range news {
			if a := in.Unit(Layer(p), p.Unit); in.IsWhole(Layer(p), p.Unit) && !a.Complete() {
				t.Errorf("the unit of %+v is whole, but not complete", p)
			}
		}
		if len(news) > 5 || in.Missing() < 0 {
			t.Errorf("five packets gave %d, and %d are missing", len(news), in.Missing())
		}
	})
}
