package layout

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container/packet"
)

// MaxPackets bounds the symbols of any one code, and the packets of a rateless layer.
const MaxPackets = 1 << 18

const maxRepeats, maxLiveLoss = 31, 50

var (
	errTooManyPackets = fmt.Errorf("a layer of a GOF has over %d packets; use larger packets, shorter GOFs or a lower rate", MaxPackets)
	errMisfit         = errors.New("a GOF's protection does not fit its packets")
)

// A visitor writes or reads one varint of the header's protection field.
type visitor func(field *int)

// list visits n numbers, and first lengthens or shortens the list to that.
func (visit visitor) list(values *[]int, n int) {
	*values = resized(*values, n)
	for i := range n {
		visit(&(*values)[i])
	}
}

// resized returns a copy of values, cut short or filled out with zeros.
func resized(values []int, n int) []int { return append(slices.Grow([]int(nil), n), values...)[:n] }

func (g *GOF) fields(visit visitor) {
	visit((*int)(&g.Scheme))
	visit(&g.Repeats)
	if g.Live {
		visit(&g.LiveLoss)
	}
	for _, l := range g.layouts() {
		l.fields(visit)
	}
}

// Marshal returns the header's protection field, or nil if it needs none.
func (g *GOF) Marshal() (b []byte) {
	if g.Repeats > 0 || g.LiveLoss > 0 || g.Coded() {
		g.fields(func(field *int) { b = binary.AppendUvarint(b, uint64(*field)) })
	}
	return append(b, g.Settings...)
}

// Unmarshal sets the Protection from a header's protection field, and checks it.
func (g *GOF) Unmarshal(b []byte) error {
	malformed := false
	g.fields(func(field *int) {
		v, n := binary.Uvarint(b)
		malformed = malformed || n <= 0 || v > math.MaxInt32
		if !malformed {
			*field, b = int(v), b[n:]
		}
	})
	if int(g.Scheme) >= len(SchemeNames) {
		return fmt.Errorf("%w: it has protection scheme %d, which this program does not know; upgrade wz", packet.ErrUnsupported, g.Scheme)
	}
	if malformed {
		return fmt.Errorf("%w: a GOF header's protection is malformed", packet.ErrInvalid)
	}
	g.Settings = string(b)
	if p, err := ParseProtection(g.Spec()); err != nil || p.Scheme != g.Scheme {
		return fmt.Errorf("%w: it has protection %.*q, which this program does not know; upgrade wz", packet.ErrUnsupported, fec.MaxSpec, g.Spec())
	}
	if err := g.Check(); err != nil {
		return fmt.Errorf("%w: %w", packet.ErrInvalid, err)
	}
	return nil
}

// Check returns an error unless the protection is within the format's limits.
func (g *GOF) Check() error {
	for _, l := range g.layouts() {
		if err := l.check(); err != nil {
			return err
		}
	}
	liveFits := !g.Live || g.LiveLoss <= maxLiveLoss && !g.Coded()
	return require(g.Repeats <= maxRepeats && liveFits && (g.Scheme != NoScheme || g.BaseParity == 0))
}

func require(fits bool) error {
	if !fits {
		return errMisfit
	}
	return nil
}

func checkCounts(packets ...int) error {
	if slices.Max(packets) > MaxPackets {
		return errTooManyPackets
	}
	return nil
}

// checkCode checks the layers of one code. Each count is checked alone, since a forged one could overflow the sum.
func checkCode(layers ...fec.Layer) error {
	all := fec.Total(layers)
	counts := []int{all.Sent()}
	for _, l := range layers {
		counts = append(counts, l.Source, l.Parity)
	}
	return cmp.Or(checkCounts(counts...), require(all.Parity <= parityRoom(all.Source)))
}

// parityRoom returns the most parity that the format allows k source symbols.
func parityRoom(k int) int { return fec.MaxSymbols(k) - k }
