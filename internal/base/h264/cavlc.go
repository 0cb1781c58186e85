package h264

import (
	"math/bits"
	"strings"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// A codeword is up to 16 bits.
type codeword struct {
	bits   uint16
	length uint8
}

// A vlcEntry is a decoded value and the length of its codeword, or zero for no codeword.
type vlcEntry struct{ value, length uint8 }

// A vlc is a variable-length code, laid out for both writing and reading.
type vlc struct {
	words []codeword // by value
	short []vlcEntry // by the next 64-shift bits
	shift uint8
	long  []vlcEntry // by the next 16 bits, for codewords too long for short
}

func newVLC(table string) vlc {
	var v vlc
	longest := 0
	for word := range strings.FieldsSeq(table) {
		var w codeword
		for _, digit := range strings.TrimPrefix(word, "-") {
			w = codeword{w.bits<<1 | uint16(digit-'0'), w.length + 1}
		}
		v.words, longest = append(v.words, w), max(longest, int(w.length))
	}
	width := uint8(min(longest, 8))
	v.short, v.shift = make([]vlcEntry, 1<<width), 64-width
	for value, w := range v.words {
		if w.length == 0 {
			continue
		}
		lookup, spare := &v.short, width-w.length
		if w.length > width {
			lookup, spare = &v.long, 16-w.length
		}
		first, end := int(w.bits)<<spare, (int(w.bits)+1)<<spare
		// Long codewords begin with zeros, so their table stays small.
		*lookup = append(*lookup, make([]vlcEntry, max(end-len(*lookup), 0))...)
		for i := first; i < end; i++ {
			(*lookup)[i] = vlcEntry{uint8(value), w.length}
		}
	}
	return v
}

// decode looks up the codeword that next begins with.
func (v *vlc) decode(next uint64) vlcEntry {
	e := v.short[next>>(v.shift&63)]
	if e.length == 0 && next>>48 < uint64(len(v.long)) {
		return v.long[next>>48]
	}
	return e
}

// chromaDCContext is the nC of a chroma DC block.
const chromaDCContext = -1

// tokenCode returns the code of coeff_token for nC.
func tokenCode(context int) *vlc { return &coeffTokens[tokenTables[context+1]] }

var tokenTables = [18]uint8{4, 0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3}

// zerosCode returns the code of total_zeros.
func zerosCode(context, total int) *vlc {
	if context == chromaDCContext {
		return &chromaDCZeros[total-1]
	}
	return &totalZeros[total-1]
}

// firstSuffixLength and nextSuffixLength adapt the code of the levels (9.2.2.1).
func firstSuffixLength(total, ones int) int {
	if total > 10 && ones < 3 {
		return 1
	}
	return 0
}

func nextSuffixLength(length, size int) int {
	length = max(length, 1)
	if size > suffixLimits[length&7] {
		length++
	}
	return length
}

var suffixLimits = [8]int{1: 3, 2: 6, 3: 12, 4: 24, 5: 48, 6: 1 << 30}

// residualBlock reads residual_block_cavlc (7.3.5.3.2, 9.2) and returns
// TotalCoeff. Unless that is zero, it replaces dst.
func (r *bitReader) residualBlock(dst *dsp.Coeffs, scan []uint8, context int) uint8 {
	next := r.peek()
	token := tokenCode(context).decode(next)
	total, ones := int(token.value>>2), int(token.value&3)
	r.pos += int(token.length) + ones
	if total == 0 || total > len(scan) {
		r.bad = r.bad || token.length == 0 || total != 0
		return 0
	}
	// Three signs are read whether or not there are as many trailing ones.
	signs := int64(next << (token.length & 63))
	levels := [16]int16{int16(signs>>63 | 1), int16(signs<<1>>63 | 1), int16(signs<<2>>63 | 1)}
	if ones < total {
		r.levels(levels[ones:total], ones < 3, firstSuffixLength(total, ones))
	}

	// The zeros and runs take fewer than 57 bits, so one peek serves.
	next = r.peek()
	zeros := 0
	if total < len(scan) {
		e := zerosCode(context, total).decode(next)
		if zeros = int(e.value); e.length == 0 || total+zeros > len(scan) {
			r.bad = true
			return 0
		}
		next <<= e.length & 63
		r.pos += int(e.length)
	}
	*dst = dsp.Coeffs{}
	for i := range total {
		later := total - 1 - i
		dst[scan[later+zeros]&15] = levels[i&15]
		if zeros > 0 && later > 0 {
			e := runsBefore[min(zeros, 7)-1].decode(next)
			if zeros -= int(e.value); e.length == 0 || zeros < 0 {
				r.bad = true
				return 0
			}
			next <<= e.length & 63
			r.pos += int(e.length)
		}
	}
	return uint8(total)
}

// levels reads the levels after the trailing ones (9.2.2.1). If large, the first
// is known to exceed one.
func (r *bitReader) levels(dst []int16, large bool, suffixLength int) {
	offset := 0
	if large {
		offset = 2
	}
	for i := range dst {
		next := r.peek()
		prefix, size := bits.LeadingZeros64(next|1<<47), suffixLength
		code := prefix<<(suffixLength&7) + offset
		if prefix >= 14 {
			switch {
			case prefix > 15: // only High profiles have longer escapes
				r.bad = true
			case prefix == 15 && suffixLength == 0:
				size, code = 12, code+15
			case prefix == 15:
				size = 12
			case suffixLength == 0:
				size = 4
			}
		}
		length := prefix + 1 + size
		r.pos += length
		code += int(next>>((64-length)&63)) & (1<<(size&15) - 1)
		level, negative := code>>1+1, -(code & 1)
		dst[i] = int16((level ^ negative) - negative)
		suffixLength, offset = nextSuffixLength(suffixLength, level), 0
	}
}
