package stream

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// protectedStream has so much parity that it repairs the loss of a tenth of its packets.
func protectedStream(rng *rand.Rand, count int) []*GOF {
	gofs := randomStream(rng, count)
	scheme, rateless := Scheme(1+rng.IntN(2)), rng.IntN(3) == 0
	for _, g := range gofs {
		h := &g.Header
		h.Protection = Protection{Scheme: scheme, Repeats: 7, BaseParity: 40}
		if h.Rateless = rateless && !h.Framewise; h.Rateless && h.Layers > 0 {
			g.Control, h.ControlParity = randomBytes(rng, 1+rng.IntN(500)), 30
			for l := range g.Layers {
				g.Layers[l] = slices.Collect(slices.Chunk(randomBytes(rng, 1+rng.IntN(900)), h.Payload()))
			}
		} else if h.Layers > 0 {
			for l := range g.Layers {
				h.Sources = append(h.Sources, 9+len(g.Joined(l))/(h.Payload()/h.Layers))
			}
			h.Shares = 2*slices.Max(h.Sources) + 30
			for l := range h.Sources {
				h.Sources[l] = max(h.Sources[l], h.Shares/8)
			}
		}
	}
	return gofs
}

func TestProtectionRepairs(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		if err := repairs(t, protectedStream(rng, 1+rng.IntN(3)), rng); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func repairs(t *testing.T, want []*GOF, rng *rand.Rand) error {
	var arrived packetList
	size, lost := 0, 0
	for _, b := range write(t, want) {
		p, _ := parsePacket(b)
		if size += len(b); len(b) > want[0].Header.PacketSize {
			return errors.New("a packet is too long")
		}
		if rateless := p.kind > kindBase && p.kind <= lastLayerKind; rng.IntN(10) != 0 || rateless {
			arrived = append(arrived, b)
		} else if p.kind != kindHeader {
			lost++
		}
	}
	for window := range slices.Chunk(arrived, 20) {
		rng.Shuffle(len(window), reflect.Swapper(window))
	}
	got, damage, err := read(arrived...)
	if err != nil || len(got) != len(want) || damage != (Damage{Lost: lost, Repaired: lost}) {
		return errors.Join(err, fmt.Errorf("%d GOFs of %d, and %+v after losing %d", len(got), len(want), damage, lost))
	}
	for i, g := range got {
		w := want[i]
		if size -= w.Size(); !reflect.DeepEqual(g.Base, w.Base) || !reflect.DeepEqual(g.Layers, w.Layers) || !bytes.Equal(g.Control, w.Control) {
			return errors.New("a GOF changed")
		}
	}
	if size != 0 {
		return errors.New("the predicted size is wrong")
	}
	return nil
}

func TestProtectedFileJoinedToItself(t *testing.T) {
	for seed := range uint64(10) {
		want := protectedStream(rand.New(rand.NewPCG(seed, 1)), 1+int(seed%2))
		once := write(t, want)
		if got, damage, err := read(slices.Concat(once, once)...); err != nil || len(got) != 2*len(want) || damage != (Damage{}) {
			t.Errorf("seed %d: %d GOFs, %+v, error %v", seed, len(got), damage, err)
		}
	}
}

func TestPacketNumbers(t *testing.T) {
	for n := 0; n < MaxPackets; n += 1 + n/7 {
		b := numberedPacket(kindShare, n, nil).appendTo(nil)
		if p, _ := parsePacket(b); p.number() != n || len(b) != Overhead {
			t.Errorf("packet %d became %d, in %d bytes", n, p.number(), len(b))
		}
	}
}
