package channel

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/yuv"
)

func numbers(n int) (packets [][]byte) {
	for i := range n {
		packets = append(packets, []byte{byte(i >> 8), byte(i)})
	}
	return packets
}

func number(p []byte) int { return int(p[0])<<8 | int(p[1]) }

func near(got, want, tolerance float64) bool { return math.Abs(got/want-1) <= tolerance }

func TestLossAndBursts(t *testing.T) {
	const n, loss = 60000, 0.2
	for mean, c := range map[float64]Channel{1 / (1 - loss): Loss(loss, 1), 5: Bursts(loss, 5, 1)} {
		arrived, bursts := c.Apply(numbers(n)), 0
		for i, p := range arrived[1:] {
			bursts += min(number(p)-number(arrived[i])-1, 1)
		}
		if lost := float64(n - len(arrived)); !near(lost, n*loss, 0.06) || !near(lost/float64(bursts), mean, 0.06) {
			t.Errorf("%v lost in %d bursts, want a mean of %v", lost, bursts, mean)
		}
	}
}

func TestReorderDuplicateAndBitErrors(t *testing.T) {
	sent := numbers(10000)
	arrived := Reorder(0.3, 5, 1).Apply(sent)
	for i, p := range arrived {
		if moved := i - number(p); moved > 5 || moved < -5 {
			t.Fatalf("packet %d came at %d", number(p), i)
		}
	}
	if slices.IsSortedFunc(arrived, bytes.Compare) || !reflect.DeepEqual(slices.SortedFunc(slices.Values(arrived), bytes.Compare), sent) {
		t.Error("reordering did nothing, or lost packets")
	}
	if n := len(Duplicate(0.1, 1).Apply(sent)); !near(float64(n), 11000, 0.01) {
		t.Errorf("%d packets after duplication", n)
	}
	flips := 0
	for i, p := range BitErrors(0.01, 1).Apply(sent) {
		flips += bits.OnesCount(uint(number(p) ^ i))
	}
	if !near(float64(flips), 1600, 0.1) || !reflect.DeepEqual(sent, numbers(10000)) {
		t.Errorf("%d bits flipped, or the input changed", flips)
	}
}

func TestSeeds(t *testing.T) {
	run := func(seed uint64) [][]byte { return Chain(Loss(0.1, seed), Reorder(0.1, 3, seed)).Apply(numbers(200)) }
	if first := run(1); !reflect.DeepEqual(first, run(1)) || reflect.DeepEqual(first, run(2)) {
		t.Error("the seed does not decide the result")
	}
}

// video returns ten GOFs. Each frame has 4 macroblocks, in slices of 1 and 3.
func video(t *testing.T) (packets [][]byte) {
	var file bytes.Buffer
	w := container.NewWriter(&file)
	for i := range 10 {
		g := container.NewGOF(&container.Header{
			Video: yuv.Header{Format: yuv.Format{Width: 32, Height: 32, Depth: 8}, Rate: yuv.Rate{Num: 30, Den: 1}},
			First: 20 * i, Frames: 20, PacketSize: 200, Layers: 1, Opens: i == 0,
		})
		for f := range g.Base {
			g.Base[f] = [][]byte{{1, 0x80}, {1, 0x40}}
		}
		g.Layers[0][0] = make([]byte, 20000)
		if err := w.Write(g); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := container.EachPacket(&file, func(p []byte) bool { packets = append(packets, p); return true }); err != nil {
		t.Fatal(err)
	}
	return packets
}

func TestOnlyAndMacroblocks(t *testing.T) {
	sent := video(t)
	if n := len(Only(container.RoleBase, Loss(1, 1)).Apply(sent)); n != len(sent)-400 {
		t.Errorf("%d of %d packets are left without the base layer", n, len(sent))
	}
	if n := len(Only(container.RoleEnhancement, Loss(1, 1)).Apply(sent)); n != 410 {
		t.Errorf("%d packets are left without the enhancement", n)
	}
	left := 0
	for _, p := range Macroblocks(0.1, 1).Apply(sent) {
		if l, _ := container.LabelOf(p); l.Role == container.RoleBase {
			left += map[byte]int{0x80: 1, 0x40: 3}[l.Payload[1]]
		}
	}
	if left > 720 || left < 717 {
		t.Errorf("%d of 800 macroblocks are left", left)
	}
}

func TestMacroblocksOfPackedSymbols(t *testing.T) {
	var file bytes.Buffer
	w := container.NewWriter(&file)
	err := container.NewReader(bytes.NewReader(slices.Concat(video(t)...))).EachGOF(func(g *container.GOF) (err error) {
		for f := range g.Base {
			g.Base[f] = [][]byte{make([]byte, 150)}
		}
		g.Header.Protection, err = layout.ParseProtection("re-rs")
		return errors.Join(err, w.Write(g))
	})
	tally, failed := Macroblocks(0.1, 1).Copy(io.Discard, &file)
	if err != nil || failed != nil || tally.Sent-tally.Arrived < 20 || tally.Sent-tally.Arrived > 21 {
		t.Errorf("of 200 base symbols, %+v; errors %v and %v", tally, err, failed)
	}
}

func TestLink(t *testing.T) {
	sent := video(t)
	loss := func(l Link) float64 {
		l.PDU, l.Source = 80, 16
		return 1 - float64(len(l.Channel(1).Apply(sent)))/float64(len(sent))
	}
	clean, bare := loss(Link{Parity: 4, Delay: 0.5}), loss(Link{Loss: 0.1, Delay: 0.5})
	coded, hurried := loss(Link{Loss: 0.1, Parity: 4, Delay: 0.5}), loss(Link{Loss: 0.1, Parity: 4, Delay: 0.015})
	if slow := loss(Link{Rate: 100, Delay: 0.5}); clean != 0 || !near(bare, 0.22, 0.15) || coded > bare/4 || hurried < 2*coded || slow < 0.5 {
		t.Errorf("lost %v clean, %v bare, %v coded, %v hurried and %v on a slow link", clean, bare, coded, hurried, slow)
	}
}

func TestTrace(t *testing.T) {
	got := Trace([]bool{false, true, true, false}).Apply(numbers(6))
	if !reflect.DeepEqual(got, [][]byte{{0, 0}, {0, 3}, {0, 4}}) {
		t.Errorf("%v arrived", got)
	}
}
