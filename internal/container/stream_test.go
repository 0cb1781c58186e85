package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/yuv"
)

func randomBytes(rng *rand.Rand, n int) []byte {
	var b []byte
	for range n {
		b = append(b, byte(rng.Uint32()))
	}
	return b
}

func randomStream(rng *rand.Rand, count int) []*GOF {
	h := Header{
		Video: yuv.Header{
			Format: yuv.Format{Width: 352, Height: 288, Depth: 8},
			Rate:   yuv.Rate{Num: 30, Den: 1},
			Tags:   []string{"Ip", "X" + strings.Repeat("x", rng.IntN(200))},
		},
		Frames: 3 + rng.IntN(6), PacketSize: MinPacketSize + rng.IntN(300), Layers: rng.IntN(4),
		Framewise: rng.IntN(2) == 0, Params: [][]byte{{0x67, 1}, {0x68, 2}},
	}
	var gofs []*GOF
	for i := range count {
		h.First, h.Opens, h.Closes = i*h.Frames, i == 0, i == count-1
		g := NewGOF(&h)
		for _, s := range h.Slots() {
			u := Unit{Slot: s, Data: randomBytes(rng, rng.IntN(3)*rng.IntN(500))}
			for range 1 + rng.IntN(3) {
				u.NALs = append(u.NALs, randomBytes(rng, 1+rng.IntN(300)))
			}
			g.Put(u)
		}
		gofs = append(gofs, g)
	}
	return gofs
}

type packetList [][]byte

func (l *packetList) Write(p []byte) (int, error) {
	*l = append(*l, bytes.Clone(p))
	return len(p), nil
}

func write(t testing.TB, gofs []*GOF) packetList {
	t.Helper()
	var packets packetList
	w := NewWriter(&packets)
	for _, g := range gofs {
		if err := w.Write(g); err != nil {
			t.Fatal(err)
		}
	}
	return packets
}

func read(packets ...[]byte) ([]*GOF, Damage, error) {
	r := NewReader(bytes.NewReader(slices.Concat(packets...)))
	var gofs []*GOF
	err := r.EachGOF(func(g *GOF) error {
		g.Header.present = nil
		gofs = append(gofs, g)
		return nil
	})
	return gofs, r.Damage(), err
}

func forSeeds(t *testing.T, test func(rng *rand.Rand) error) {
	t.Helper()
	for seed := range uint64(200) {
		if err := test(rand.New(rand.NewPCG(seed, 0))); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func readsAs(packets packetList, want []*GOF) error {
	got, damage, err := read(packets...)
	damage.Garbage = 0
	if err == nil && (damage != Damage{} || !reflect.DeepEqual(got, want)) {
		return errors.New("the stream changed, or was reported as damaged")
	}
	return err
}

func TestSizesAreExact(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		g := randomStream(rng, 1)[0]
		if g.Header.Layers > 0 {
			g.Layers[0][0] = make([]byte, rng.IntN(1<<(1+rng.IntN(20))))
		}
		total := 0
		for _, p := range write(t, []*GOF{g}) {
			if total += len(p); len(p) > g.Header.PacketSize {
				return errors.New("a packet is too long")
			}
		}
		predicted := g.Sizes()[0] + g.Header.LayerCost()
		for _, unit := range slices.Concat(g.Layers...) {
			predicted += g.Header.UnitSize(len(unit))
		}
		if predicted != total {
			return errors.New("the predicted size is wrong")
		}
		return nil
	})
}

func TestGarbageDuplicatesAndReordering(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		gofs := randomStream(rng, 1+rng.IntN(5))
		var packets packetList
		for _, p := range write(t, gofs) {
			packets = append(packets, p)
			switch rng.IntN(8) {
			case 0:
				packets = append(packets, p)
			case 1:
				packets = append(packets, slices.Concat(randomBytes(rng, 50), p[:len(p)/2]))
			case 2:
				packets = append(packets, packet.Packet{Kind: 15, Payload: p[:9]}.AppendTo(nil))
			}
		}
		for window := range slices.Chunk(packets, 20) {
			rng.Shuffle(len(window), reflect.Swapper(window))
		}
		return readsAs(packets, gofs)
	})
}

func TestJoinedFiles(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		a, b := randomStream(rng, 1+rng.IntN(3)), randomStream(rng, 1+rng.IntN(3))
		pa, pb := write(t, a), write(t, b)
		return readsAs(slices.Concat(pa, pa, pa, pb, pa), slices.Concat(a, a, a, b, a))
	})
}

func TestLossCostsOnlyWhatWasLost(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		want := randomStream(rng, 4)
		lost := 0
		packets := slices.DeleteFunc(write(t, want), func(b []byte) bool {
			p, _ := packet.Parse(b)
			drop := p.Kind != packet.KindHeader && rng.IntN(10) == 0
			if drop && p.Kind == packet.KindBase {
				lost++
			}
			return drop
		})
		got, _, err := read(packets...)
		if err != nil || len(got) != len(want) {
			return errors.Join(err, errors.New("GOFs are missing"))
		}
		for i, g := range got {
			sent, received := slices.Concat(want[i].Base...), slices.Concat(g.Base...)
			lost -= len(sent) - len(received)
			for _, nal := range received {
				if !slices.ContainsFunc(sent, func(s []byte) bool { return bytes.Equal(s, nal) }) {
					return errors.New("a NAL unit is not whole")
				}
			}
			for j, unit := range slices.Concat(g.Layers...) {
				if !bytes.HasPrefix(slices.Concat(want[i].Layers...)[j], unit) {
					return errors.New("a unit is not a prefix of the one sent")
				}
			}
		}
		if lost < 0 {
			return errors.New("more NAL units were lost than packets")
		}
		return nil
	})
}

// without drops the packets of one GOF for which drop is true.
func without(t *testing.T, gofs []*GOF, victim int, drop func(packet.Packet) bool) packetList {
	first, _ := packet.Parse(write(t, gofs)[0])
	return slices.DeleteFunc(write(t, gofs), func(b []byte) bool {
		p, _ := packet.Parse(b)
		return p.Tag == first.Tag+uint16(victim) && drop(p)
	})
}

func earlyParityStream(rng *rand.Rand, count int) []*GOF {
	gofs := randomStream(rng, count)
	for _, g := range gofs {
		g.Header.OutlastOneLoss(1 << 20)
	}
	return gofs
}

func TestEarlyParityMakesGoodAnyOnePacket(t *testing.T) {
	repaired := 0
	forSeeds(t, func(rng *rand.Rand) error {
		want := earlyParityStream(rng, 2)
		packets, g := write(t, want), want[0]
		if size := len(slices.Concat(packets...)); size != g.Size()+want[1].Size() {
			return errors.New("the predicted size is wrong")
		}
		bare, enhancement := *g, len(slices.Concat(slices.Concat(g.Layers...)...))
		bare.Header.EarlyParity = false
		const flagBytes = 2 * (2 + Overhead) // each header may grow, even into another packet
		if cost := g.Size() - bare.Size(); cost > g.Header.EarlyParityCost(enhancement)+flagBytes+Overhead*g.Header.Units() {
			return fmt.Errorf("it costs %d bytes, and %d were planned", cost, g.Header.EarlyParityCost(enhancement))
		}
		end := slices.IndexFunc(packets, func(b []byte) bool { p, _ := packet.Parse(b); return p.Kind == packet.KindEarlyParity })
		victim := rng.IntN(max(end, 0) + 1)
		if l, _ := LabelOf(packets[victim]); l.Role == RoleBase || end >= len(write(t, want[:1])) {
			return readsAs(packets, want)
		}
		got, damage, err := read(slices.Delete(packets, victim, victim+1)...)
		if repaired += damage.Repaired; err == nil && (!reflect.DeepEqual(got, want) || damage.Lost != damage.Repaired) {
			return fmt.Errorf("without packet %d the stream changed: %+v", victim, damage)
		}
		return err
	})
	if repaired < 20 {
		t.Errorf("only %d packets were repaired", repaired)
	}
}

func TestLostHeaderIsGuessed(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		want := randomStream(rng, 2+rng.IntN(3))
		victim := rng.IntN(len(want))
		got, damage, err := read(without(t, want, victim, func(p packet.Packet) bool { return p.Kind == packet.KindHeader })...)
		if err != nil || len(got) != len(want) || damage.Guessed != 1 || damage.Orphans != 0 {
			return errors.Join(err, fmt.Errorf("%d GOFs of %d, %+v", len(got), len(want), damage))
		}
		g, w := got[victim], want[victim]
		if g.Header.First != w.Header.First || !reflect.DeepEqual(g.Base, w.Base) || !reflect.DeepEqual(g.Layers, w.Layers) {
			return fmt.Errorf("GOF %d of %d changed", victim, len(want))
		}
		return nil
	})
}

func TestLostGOFIsCounted(t *testing.T) {
	gofs := randomStream(rand.New(rand.NewPCG(1, 0)), 3)
	r := NewReader(bytes.NewReader(slices.Concat(without(t, gofs, 1, func(packet.Packet) bool { return true })...)))
	if _, _, err := r.NextGOF(); err != nil {
		t.Fatal(err)
	}
	if h, lost, err := r.NextGOF(); err != nil || h.First != gofs[2].Header.First || lost != h.Frames {
		t.Errorf("got %+v, %d frames lost, error %v", h, lost, err)
	}
}

// onePacketAtATime counts the packets that have been asked for.
type onePacketAtATime struct {
	packets packetList
	given   int
}

func (r *onePacketAtATime) Read(b []byte) (int, error) {
	r.given++
	return copy(b, r.packets[r.given-1]), nil
}

func TestUnitsAreHandedOverAtOnce(t *testing.T) {
	forSeeds(t, func(rng *rand.Rand) error {
		in := &onePacketAtATime{packets: write(t, randomStream(rng, 2))}
		r := NewReader(in)
		for range 2 {
			if _, _, err := r.NextGOF(); err != nil {
				return err
			}
			for u, err := r.NextUnit(); err == nil; u, err = r.NextUnit() {
				if p, _ := packet.Parse(in.packets[in.given-1]); len(u.Data)+len(u.NALs) > 0 && slotOf(p) != u.Slot {
					return errors.New("the reader waited for a later unit")
				}
			}
		}
		return nil
	})
}

func TestBadInputNamesItsCause(t *testing.T) {
	g := randomStream(rand.New(rand.NewPCG(1, 0)), 1)[0]
	first := write(t, []*GOF{g})[0]
	newer := bytes.Clone(first[:len(first)-packet.ChecksumSize])
	newer[1] += 1 << 5
	newer = binary.BigEndian.AppendUint32(newer, crc32.Checksum(newer, packet.Castagnoli))
	g.Header.Video.Format.Width = 1 << 30
	for cause, data := range map[string][]byte{
		"empty":        nil,
		"not a .wz":    []byte("RIFF and so on \xd7"),
		"truncated":    first[:20],
		"version 2":    newer,
		"over the lim": slices.Concat(write(t, []*GOF{g})...),
		"malformed":    packet.Packet{Last: true, Payload: []byte("\xdd\xff\xff\xff\xff")}.AppendTo(nil),
	} {
		if _, _, err := read(data); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

// FuzzReader repairs checksums, so that mutations reach the code behind them.
func FuzzReader(f *testing.F) {
	f.Add(slices.Concat(write(f, randomStream(rand.New(rand.NewPCG(3, 0)), 2))...))
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 0))
		packets := write(f, earlyParityStream(rng, 1))
		f.Add(slices.Concat(slices.Delete(packets, len(packets)/2, len(packets)/2+1)...))
		f.Add(slices.Concat(write(f, []*GOF{pooledGOF(rng)})...))
	}
	for seed := range uint64(24) {
		f.Add(slices.Concat(write(f, protectedStream(rand.New(rand.NewPCG(seed, 0)), 1))...))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = bytes.Clone(data)
		for b := data; len(b) >= Overhead && packet.ClaimedSize(b) >= Overhead && packet.ClaimedSize(b) <= len(b); b = b[packet.ClaimedSize(b):] {
			body := packet.ClaimedSize(b) - packet.ChecksumSize
			binary.BigEndian.PutUint32(b[body:], crc32.Checksum(b[:body], packet.Castagnoli))
		}
		gofs, _, _ := read(data)
		for _, g := range gofs {
			if err := g.Header.Validate(); err != nil {
				t.Error(err)
			}
			var again bytes.Buffer
			if NewWriter(&again).Write(g) == nil && again.Len() != g.Size() {
				t.Errorf("wrote %d bytes of a GOF of %d", again.Len(), g.Size())
			}
		}
	})
}

func FuzzHeader(f *testing.F) {
	f.Add(randomStream(rand.New(rand.NewPCG(3, 0)), 1)[0].Header.marshal())
	for seed := range uint64(24) {
		f.Add(described(protectedStream(rand.New(rand.NewPCG(seed, 0)), 1)[0]).marshal())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := parseHeader(data)
		if err != nil {
			return
		}
		if again, err := parseHeader(h.marshal()); err != nil || !reflect.DeepEqual(h, again) {
			t.Errorf("%+v became %+v (error %v)", h, again, err)
		}
	})
}
