package container

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
)

// worthSolving is how many times more bytes a packed GOF may have than arrived of
// it, for its code to be solved. It bounds the work that a few bytes can demand.
const worthSolving = 16

// fits reports whether a payload has the size of the symbol of that number.
func (v *harvest) fits(number int, payload []byte) bool {
	p, before := v.packing, 0
	for l, layer := range p.Layers {
		switch {
		case !v.systematic || number < 0 || number >= layer.Source:
		case l == 0:
			_, rest := parseRecords(payload)
			return len(payload) > 0 && len(payload) <= p.Width && len(rest) == 0
		default:
			start := int64(before+number-p.baseSymbols()) * int64(p.Width)
			return int64(len(payload)) == min(v.h.packedSum()-start, int64(p.Width))
		}
		number, before = number-layer.Sent(), before+layer.Source
	}
	return len(payload) == p.Width
}

func (h *Header) packedSum() (bytes int64) {
	for _, n := range h.packedBytes() {
		bytes += int64(n)
	}
	return bytes
}

// unpack recovers all that it can of a packed GOF's layers.
func (v *harvest) unpack(g *GOF, d *Damage) {
	code, p, received := v.h.Erasure(), v.packing, v.groups[kindSymbol]
	source, arrived := code.Verbatim(received, p.Layers...), int64(0)
	for _, symbol := range received {
		arrived += int64(max(len(symbol), min(len(symbol), 1)*fec.MinPart))
	}
	lost := absent(source)
	if lost > 0 && arrived*worthSolving >= int64(len(received))*int64(p.Width) {
		full := make([][]byte, len(received))
		for i, symbol := range received {
			full[i] = padded(symbol, p.Width)
		}
		source = code.Decode(full, p.Layers...)
	}
	if absent(source) == 0 {
		d.Repaired += absent(received)
	} else if v.systematic {
		d.Repaired += lost - absent(source)
	}

	frames := make([]assembly, len(g.Base))
	for _, symbol := range source[:p.baseSymbols()] {
		records, _ := parseRecords(symbol)
		for _, r := range records {
			if r.unit < len(frames) {
				frames[r.unit].add(r)
			}
		}
	}
	g.putBase(frames, d)
	rest, start := source[p.baseSymbols():], int64(0)
	for l, size := range v.h.packedBytes() {
		first, end := start/int64(p.Width), start+int64(size)
		data := prefix(rest[first : (end+int64(p.Width)-1)/int64(p.Width)])
		g.putLayer(l, data[min(int(start%int64(p.Width)), len(data)):], size, d)
		start = end
	}
}

// prefix joins symbols up to the first that is missing.
func prefix(symbols [][]byte) []byte {
	if gap := slices.IndexFunc(symbols, func(s []byte) bool { return s == nil }); gap >= 0 {
		symbols = symbols[:gap]
	}
	return slices.Concat(symbols...)
}
