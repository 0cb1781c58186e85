package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
)

// drawnSchemes is how many schemes protectedStream draws from. It does not grow with the table,
// since each seed would then get another stream, and about one in 200 loses too much by chance.
const drawnSchemes = 13

// protectedStream has so much parity that it repairs the loss of a tenth of its packets.
func protectedStream(rng *rand.Rand, count int) []*GOF {
	gofs := randomStream(rng, count)
	scheme, rateless := layout.Scheme(1+rng.IntN(2)), rng.IntN(3) == 0
	if rng.IntN(2) == 0 {
		scheme = layout.Scheme(1 + rng.IntN(drawnSchemes))
	}
	return protectWith(rng, gofs, scheme, rateless)
}

func protectWith(rng *rand.Rand, gofs []*GOF, scheme layout.Scheme, rateless bool) []*GOF {
	for _, g := range gofs {
		h := &g.Header
		h.Protection = layout.Protection{Scheme: scheme, Repeats: 7, BaseParity: 40}
		if h.Rateless = rateless && !h.Framewise; h.Rateless && h.Layers > 0 {
			g.Control, h.ControlParity = randomBytes(rng, 1+rng.IntN(500)), 30
			for l := range g.Layers {
				g.Layers[l] = slices.Collect(slices.Chunk(randomBytes(rng, 1+rng.IntN(900)), h.PacketSize-Overhead))
			}
		} else if h.Packed() {
			h.LayerParity = slices.Repeat([]int{40}, h.Layers)
		} else if h.Layers > 0 {
			for l := range g.Layers {
				h.Sources = append(h.Sources, 9+g.Layout().LayerBytes()[l]/((h.PacketSize-Overhead)/h.Layers))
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
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		if err := repairs(t, protectedStream(rng, 1+rng.IntN(3)), rng); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestLaterSchemesRepair(t *testing.T) {
	for scheme := layout.Scheme(drawnSchemes + 1); int(scheme) < len(layout.SchemeNames); scheme++ {
		for seed := range uint64(6) {
			rng := rand.New(rand.NewPCG(seed, 0))
			if err := repairs(t, protectWith(rng, randomStream(rng, 2), scheme, seed%3 == 0), rng); err != nil {
				t.Errorf("%s, seed %d: %v", layout.SchemeNames[scheme], seed, err)
			}
		}
	}
}

func repairs(t *testing.T, want []*GOF, rng *rand.Rand) error {
	var arrived packetList
	size, lost := 0, 0
	for _, b := range write(t, want) {
		p, _ := packet.Parse(b)
		if size += len(b); len(b) > want[0].Header.PacketSize {
			return errors.New("a packet is too long")
		}
		if rateless := p.Kind > packet.KindBase && p.Kind <= packet.KindLastLayer; rng.IntN(10) != 0 || rateless {
			arrived = append(arrived, b)
		} else if p.Kind != packet.KindHeader {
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

// pooledGOF has rateless layers of 30 units each, but for one that is empty.
func pooledGOF(rng *rand.Rand) *GOF {
	h := randomStream(rng, 1)[0].Header
	h.Framewise, h.Rateless, h.ExternalBase, h.Layers, h.ControlParity = false, true, true, 4, 3
	g := NewGOF(&h)
	g.Control = randomBytes(rng, 40)
	for l, width := range []int{3, 0, 11, 20} {
		g.Layers[l] = slices.Collect(slices.Chunk(randomBytes(rng, 30*width), max(width, 1)))
	}
	return g
}

func TestPooledLayersLoseTheSamePackets(t *testing.T) {
	want := pooledGOF(rand.New(rand.NewPCG(1, 0)))
	packets := write(t, []*GOF{want})
	if size := len(slices.Concat(packets...)); size != want.Size() {
		t.Errorf("%d bytes, and %d predicted", size, want.Size())
	}
	shares := 0
	got, _, err := read(slices.DeleteFunc(packets, func(b []byte) bool {
		p, _ := packet.Parse(b)
		shares += packet.Flag(p.Kind == packet.KindShare, 1)
		return p.Kind == packet.KindShare && p.Number() == 7
	})...)
	if err != nil || shares != 30 {
		t.Fatalf("%d shares, and error %v", shares, err)
	}
	// A damaged stream can be cut, and so written again.
	again, _, err := read(write(t, got)...)
	for l, units := range want.Layers {
		if len(units) > 0 {
			units[7] = nil
		}
		if err != nil || !slices.EqualFunc(got[0].Layers[l], units, bytes.Equal) || !slices.EqualFunc(again[0].Layers[l], units, bytes.Equal) {
			t.Errorf("layer %d changed; error %v", l+1, err)
		}
	}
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
	for n := 0; n < layout.MaxPackets; n += 1 + n/7 {
		b := packet.Numbered(packet.KindShare, n, nil).AppendTo(nil)
		if p, _ := packet.Parse(b); p.Number() != n || len(b) != Overhead {
			t.Errorf("packet %d became %d, in %d bytes", n, p.Number(), len(b))
		}
	}
}

// packedGOF has two layers, and about a third more parity.
func packedGOF(t *testing.T, spec string) *GOF {
	rng := rand.New(rand.NewPCG(5, 0))
	h := randomStream(rng, 1)[0].Header
	protection, err := layout.ParseProtection(spec)
	if err != nil {
		t.Fatal(err)
	}
	h.Frames, h.PacketSize, h.Layers, h.Framewise, h.Protection = 8, 200, 2, false, protection
	h.Repeats, h.BaseParity, h.LayerParity = 7, 6, []int{4, 4}
	g := NewGOF(&h)
	for i := range g.Base {
		g.Base[i] = [][]byte{randomBytes(rng, h.SliceRoom()), randomBytes(rng, 1+rng.IntN(400))}
	}
	g.Layers[0][0], g.Layers[1][0] = randomBytes(rng, 1500), randomBytes(rng, 2000)
	return g
}

// Symbols are lost, doubled and cut short, with sound checksums.
func TestPackedSchemesGiveBackOnlyWhatWasSent(t *testing.T) {
	for _, name := range layout.SchemeNames[layout.LT+1:] {
		if strings.HasSuffix(name, "-lt") {
			name += ":c=0.1:symbols=1"
		}
		want, partial := packedGOF(t, name), 0
		sent := write(t, []*GOF{want})
		for seed := range uint64(30) {
			rng, arrived := rand.New(rand.NewPCG(seed, 2)), packetList{sent[0], sent[1]}
			for _, b := range sent[2:] {
				switch p, _ := packet.Parse(b); {
				case p.Kind == packet.KindHeader || rng.IntN(50) >= int(seed):
					arrived = append(arrived, b, b)
				case rng.IntN(2) == 0:
					p.Payload = p.Payload[:len(p.Payload)-1]
					arrived = append(arrived, p.AppendTo(nil))
				}
			}
			got, damage, err := read(arrived...)
			if err != nil || len(got) != 1 {
				t.Fatalf("%s, seed %d: %d GOFs, error %v", name, seed, len(got), err)
			}
			g := got[0]
			for i, nals := range g.Base {
				for _, nal := range nals {
					if !slices.ContainsFunc(want.Base[i], func(b []byte) bool { return bytes.Equal(b, nal) }) {
						t.Errorf("%s, seed %d: frame %d has a slice that was not sent", name, seed, i)
					}
				}
			}
			whole := reflect.DeepEqual(g.Base, want.Base) && reflect.DeepEqual(g.Layers, want.Layers)
			if !bytes.HasPrefix(want.Layers[0][0], g.Layers[0][0]) || !bytes.HasPrefix(want.Layers[1][0], g.Layers[1][0]) || whole != (damage.Units == 0) {
				t.Errorf("%s, seed %d: a layer changed, or %+v is wrong", name, seed, damage)
			}
			partial += packet.Flag(!whole && len(slices.Concat(g.Base...)) > 0, 1)
		}
		if partial == 0 {
			t.Errorf("%s never gave a part of a GOF", name)
		}
	}
}

func TestPackedBaseOutlivesItsHeader(t *testing.T) {
	for headless := range 3 {
		var want []*GOF
		for i := range 3 {
			g := packedGOF(t, "re-rs")
			g.Header.First, g.Header.Opens, g.Header.Closes, g.Header.Excerpt = i*g.Header.Frames, i == 0, i == 2, false
			want = append(want, g)
		}
		sent := write(t, want)
		first, _ := packet.Parse(sent[0])
		got, damage, err := read(slices.DeleteFunc(sent, func(b []byte) bool {
			p, _ := packet.Parse(b)
			return p.Kind == packet.KindHeader && p.Tag == first.Tag+uint16(headless)
		})...)
		if err != nil || len(got) != 3 || damage.Guessed != 1 || !slices.EqualFunc(got, want, func(a, b *GOF) bool { return reflect.DeepEqual(a.Base, b.Base) }) {
			t.Errorf("GOF %d has no header: %d GOFs, %+v, error %v", headless, len(got), damage, err)
		}
	}
}

func TestPackedRoles(t *testing.T) {
	for spec, want := range map[string]func([]fec.Layer) (base, enhancement int){
		"re-rs":      func(p []fec.Layer) (int, int) { return p[0].Source, fec.Total(p[1:]).Sent() },
		"window-lt":  func(p []fec.Layer) (int, int) { return p[0].Sent(), fec.Total(p[1:]).Sent() },
		"eep-lt:c=1": func(p []fec.Layer) (int, int) { return 0, fec.Total(p).Sent() },
	} {
		g, counts := packedGOF(t, spec), map[Role]int{}
		for _, b := range write(t, []*GOF{g}) {
			l, _ := LabelOf(b)
			counts[l.Role]++
		}
		if base, enhancement := want(g.Layout().PackedLayers()); counts[RoleBase] != base || counts[RoleEnhancement] != enhancement {
			t.Errorf("%s: %v for %v", spec, counts, g.Layout().PackedLayers())
		}
	}
}

func TestUnknownSettingsAreRefusedByName(t *testing.T) {
	h := described(packedGOF(t, "re-rs:aware=no"))
	if again, err := parseHeader(h.marshal()); err != nil || again.Spec() != "re-rs:aware=no" {
		t.Fatal(again, err)
	}
	for _, h.Settings = range []string{":colour=red", "x"} {
		if _, err := parseHeader(h.marshal()); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), h.Spec()) {
			t.Errorf("%s: %v", h.Spec(), err)
		}
	}
}

func TestAFewBytesCannotDemandAHugeCode(t *testing.T) {
	h := described(packedGOF(t, "duplicate-lt:ef=32:rf=8"))
	h.PacketSize = MaxPacketSize
	var forged []byte // the symbol size, base parity and base symbols, then each layer's bytes and parity
	for _, v := range []int{int(h.Scheme), h.Repeats, 16000, 6, layout.MaxPackets - 100, 1500, 2000, 4, 4} {
		forged = binary.AppendUvarint(forged, uint64(v))
	}
	l := h.layout()
	if err := l.Unmarshal(append(forged, h.Settings...)); err != nil {
		t.Fatal(err)
	}
	h.Protection = l.Protection
	var data []byte
	for _, p := range withHeaders(h, []packet.Packet{packet.Numbered(packet.KindShare, 9, make([]byte, 16000))}) {
		data = p.AppendTo(data)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, damage, err := read(data)
	if runtime.ReadMemStats(&after); err != nil || damage.Units == 0 || after.TotalAlloc-before.TotalAlloc > 64<<20 {
		t.Errorf("%d bytes allocated, %+v, error %v", after.TotalAlloc-before.TotalAlloc, damage, err)
	}
}

func described(g *GOF) *Header { return g.described(g.Layout()) }
